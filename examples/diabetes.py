"""Which measurements explain the progress of diabetes? The data ship with scikit-learn."""

from sklearn.datasets import load_diabetes

import pysensitivity as ps
from pysensitivity import r

X, y = load_diabetes(return_X_y=True, as_frame=True)
X = X / X.std()  # R's functions do not scale the columns

r.set_seed(1)
x = ps.shapleySubsetMc(X, y, cat=["sex"], noise=True)
print(x)

x.plot(title="Diabetes: shares of the explained variance").figure.savefig("shapley_diabetes.png")
print("\nThe plot is in shapley_diabetes.png")
