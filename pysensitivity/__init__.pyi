from . import r as r
from . import testing as testing
from .compat.objects.rds import read_rds as read_rds
from .compat.objects.rpy import from_r as from_r
from .compat.shapley.knn import shapleysobol_knn as shapleysobol_knn
from .compat.shapley.linear_gaussian import shapleyLinearGaussian as shapleyLinearGaussian
from .compat.shapley.perm import shapleyPermEx as shapleyPermEx
from .compat.shapley.perm import shapleyPermRand as shapleyPermRand
from .compat.shapley.subset_mc import shapleySubsetMc as shapleySubsetMc
from .distributions.families import Gaussian as Gaussian
from .distributions.families import GaussianCopula as GaussianCopula
from .distributions.families import Independent as Independent
from .errors import InputWarning as InputWarning
from .errors import ModelError as ModelError
from .errors import ModelInterrupt as ModelInterrupt
from .generics import extract as extract
from .generics import load as load
from .generics import plot as plot
from .generics import tell as tell
from .native.data.api import shapley_effects_from_data as shapley_effects_from_data
from .native.known.api import shapley_design as shapley_design
from .native.known.api import shapley_effects as shapley_effects
from .native.known.design import ShapleyDesign as ShapleyDesign
from .native.result import ShapleyResult as ShapleyResult
from .testmodels import ishigami_fun as ishigami_fun
from .testmodels import sobol_fun as sobol_fun

__version__: str

# isort: split
# Shapley
from .compat.objects.rds import read_rdata as read_rdata
from .compat.shapley.pme import pme_knn as pme_knn
from .compat.shapley.sobolshap import sobolshap_knn as sobolshap_knn

# isort: split
# Sobol
from .compat.screening.fast import fast99 as fast99
from .compat.screening.morris import morris as morris
from .compat.sobol.pick_freeze import sobol as sobol
from .compat.sobol.pick_freeze import sobol2002 as sobol2002
from .compat.sobol.pick_freeze import sobol2007 as sobol2007
from .compat.sobol.pick_freeze import sobolEff as sobolEff
from .compat.sobol.pick_freeze import soboljansen as soboljansen
from .compat.sobol.pick_freeze import sobolmartinez as sobolmartinez
from .compat.sobol.pick_freeze import sobolSalt as sobolSalt
from .testmodels import friedman_fun as friedman_fun
from .testmodels import heterdisc_fun as heterdisc_fun
from .testmodels import linkletter_fun as linkletter_fun
from .testmodels import matyas_fun as matyas_fun
from .testmodels import morris_fun as morris_fun

# isort: split
# Regression
from .compat.regression.coefficients import johnson as johnson
from .compat.regression.coefficients import pcc as pcc
from .compat.regression.coefficients import src as src
from .compat.regression.decomposition import lmg as lmg
from .compat.regression.decomposition import pmvd as pmvd
from .compat.regression.johnsonshap import johnsonshap as johnsonshap
from .compat.shapley.blocks import shapleyBlockEstimationS as shapleyBlockEstimationS
from .compat.shapley.blocks import shapleyBlockEstimationX as shapleyBlockEstimationX
from .compat.sobol.rank import sobolrank as sobolrank
