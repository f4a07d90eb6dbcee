"""The table of R's functions."""

from ..storage import Record

_PERM = "d Nv No Ni X colnames perms call y Shapley SobolS SobolT V E returned"
RECORDS = (
    Record("shapleySubsetMc", "compat.subset_mc.SubsetMcResult", "shapley cost names"),
    Record("shapleyPermRand", "compat.perm_result.PermRandResult", f"{_PERM} m"),
    Record("shapleyPermEx", "compat.perm_result.PermExResult", _PERM),
    Record(
        "shapleysobol_knn",
        "compat.knn_result.KnnResult",
        "call X method n_knn n_limit U n_perm noise rescale boot nboot boot_level conf parl y Shap "
        "Sobol VE indices w conf_int unscaled",
    ),
)
