"""The one list of cases, in groups. Each group has one file of recordings."""

from . import knn, linear_gaussian, perm, real_data, stream, subset_mc

GROUPS = {
    "stream": stream.CASES,
    "subset_mc": subset_mc.CASES,
    "perm": perm.CASES,
    "linear_gaussian": linear_gaussian.CASES,
    "knn": knn.CASES,
    "r_data": real_data.R_DATA,
    "ozone": real_data.OZONE,
}
