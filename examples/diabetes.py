"""Which measurements explain the progress of diabetes? The data ship with scikit-learn."""

import pandas as pd
from sklearn.datasets import load_diabetes

import pysensitivity as ps
from pysensitivity import r

X, y = load_diabetes(return_X_y=True, as_frame=True, scaled=False)

# The measurements do not determine the progress, so both calls take noise=True.
result = ps.shapley_effects_from_data(X, y, categorical=["sex"], noise=True, rng=1)
print(result)

# R's function does not scale the columns. It also gives ties between neighbours to the first row,
# unless the columns that repeat their values are listed. Here they all do.
r.set_seed(1)
numeric = X.columns.drop("sex")
x = ps.shapleySubsetMc(X / X.std(), y, cat=["sex"], discrete=numeric, noise=True)
print("\nBeside R's nearest neighbours, which have no intervals:")
print(pd.DataFrame({"regression": result.effects, "shapleySubsetMc": x.shapley}).round(2))

result.report("diabetes.html", output="the progress of diabetes")
print("\nThe report, with its plots, is in diabetes.html")
