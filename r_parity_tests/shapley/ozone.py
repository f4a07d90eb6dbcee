"""The paper's ozone data, which each language reads from the file that OZONE_DATA names."""

from ..samples import ozone
from .calls import knn, subset_mc
from .r_data import read_by

_OZONE = """X <- read.csv(Sys.getenv("OZONE_DATA"), stringsAsFactors = TRUE)
y <- X$O3obs; X$O3obs <- NULL"""

CASES = read_by(
    _OZONE,
    "ozone",
    subset_mc("ozone SubsetMc", ozone, Ntot=300, cat=[0, 6]),
    knn("ozone knn", ozone, U=[[0, 6], [2], [6, 7, 1], [3, 4, 5, 8]], n_knn=3),
)
