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
        Record("extract", "compat.shapley.extracted.SobolIndices", "Sobol Sobol_tot"),
        r_names="Sobol Sobol.tot",
    ),
    RFunction(
        Record(
            "sobolshap_knn",
            "compat.shapley.sobolshap_result.SobolShapResult",
            "call X method n_knn n_limit noise rescale id_cat U return_shap randperm n_perm y S "
            "Shap order",
        ),
        "sobolshap_knn",
    ),
    RFunction(
        Record("sobolshap_knn extract", "compat.shapley.extracted.SobolIndicesByOutput", "S T"),
        r_names="S T",
    ),
    RFunction(
        Record(
            "pme_knn",
            "compat.shapley.pme.PmeResult",
            "call X method n_knn n_limit noise rescale boot nboot boot_level conf parl tol marg y "
            "PME VE indices conf_int unscaled",
        ),
        "pme_knn",
    ),
)
