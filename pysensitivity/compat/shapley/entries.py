"""These functions' rows of the table."""

from ...storage import Record
from ..entry import RFunction

_PERM = "d Nv No Ni X colnames perms call y Shapley SobolS SobolT V E returned"
FUNCTIONS = (
    RFunction(
        Record("shapleySubsetMc", "compat.shapley.subset_mc.SubsetMcResult", "shapley cost names"),
        "shapleySubsetMc",
    ),
    RFunction(
        Record("shapleyPermRand", "compat.shapley.perm_result.PermRandResult", f"{_PERM} m"),
        "shapleyPermRand",
    ),
    RFunction(
        Record("shapleyPermEx", "compat.shapley.perm_result.PermExResult", _PERM), "shapleyPermEx"
    ),
    RFunction(
        Record(
            "shapleysobol_knn",
            "compat.shapley.knn_result.KnnResult",
            "call X method n_knn n_limit U n_perm noise rescale boot nboot boot_level conf parl y "
            "Shap Sobol VE indices w conf_int unscaled",
        ),
        "shapleysobol_knn sobol_knn",
    ),
    RFunction(
        Record("extract", "compat.shapley.knn_result.SobolIndices", "Sobol Sobol_tot"),
        r_names="Sobol Sobol.tot",
    ),
)
