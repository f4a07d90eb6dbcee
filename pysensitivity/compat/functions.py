"""The table of R's functions: how each result is saved, and how R's own result is recognised.

A new function needs its module, a row here, and its export in `__init__.pyi`. The rows name their
classes as text, so that reading the table imports none of them.
"""

from typing import NamedTuple

from ..storage import Record


class RFunction(NamedTuple):
    """One row. R's result has one of the `r_classes`, or is a plain list of the `r_names`."""

    record: Record
    r_classes: str = ""
    r_names: str = ""

    def returned(self, classes: list[str], names: list[str]) -> bool:
        """Whether an R object with these classes and field names comes from this function."""
        if classes:
            return bool(set(classes) & set(self.r_classes.split()))
        return bool(names) and names == self.r_names.split()


def _classed(name: str, home: str, fields: str, other_class: str = "") -> RFunction:
    """A function whose result in R has the function's name as its class."""
    return RFunction(Record(name, f"compat.{home}", fields), f"{name} {other_class}".strip())


def _plain(tag: str, home: str, fields: str, r_names: str = "") -> RFunction:
    """A result that R returns as a list without a class, or keeps inside another result."""
    return RFunction(Record(tag, f"compat.{home}", fields), r_names=r_names)


_PERM = "d Nv No Ni X colnames perms call y Shapley SobolS SobolT V E returned"
_SOBOL = "X1 X2 nboot conf X call y output_names V S"
_COEFFICIENTS = "X y rank nboot conf call names"
_DECOMPOSITION = "call R2s indices conf_int X y logistic boot nboot rank parl conf names"

FUNCTIONS = (
    _classed("shapleySubsetMc", "shapley.subset_mc.SubsetMcResult", "shapley cost names"),
    _classed("shapleyPermRand", "shapley.perm_result.PermRandResult", f"{_PERM} m"),
    _classed("shapleyPermEx", "shapley.perm_result.PermExResult", _PERM),
    _classed(
        "shapleysobol_knn",
        "shapley.knn_result.KnnResult",
        "call X method n_knn n_limit U n_perm noise rescale boot nboot boot_level conf parl y "
        "Shap Sobol VE indices w conf_int unscaled",
        other_class="sobol_knn",
    ),
    _plain("extract", "shapley.extracted.SobolIndices", "Sobol Sobol_tot", "Sobol Sobol.tot"),
    _classed(
        "sobolshap_knn",
        "shapley.sobolshap_result.SobolShapResult",
        "call X method n_knn n_limit noise rescale id_cat U return_shap randperm n_perm y S "
        "Shap order",
    ),
    _plain("sobolshap_knn extract", "shapley.extracted.SobolIndicesByOutput", "S T", "S T"),
    _classed(
        "pme_knn",
        "shapley.pme.PmeResult",
        "call X method n_knn n_limit noise rescale boot nboot boot_level conf parl tol marg y "
        "PME VE indices conf_int unscaled",
    ),
    _plain(
        "shapleyBlockEstimation",
        "shapley.block_result.BlockResult",
        "label S_B Shapley names",
        "label S_B Shapley",
    ),
    _classed("sobol", "sobol.estimators.SobolResult", f"{_SOBOL} order D"),
    _classed("sobol2002", "sobol.estimators.Sobol2002Result", f"{_SOBOL} T"),
    _classed("sobol2007", "sobol.estimators.Sobol2007Result", f"{_SOBOL} T"),
    _classed("soboljansen", "sobol.estimators.JansenResult", f"{_SOBOL} T"),
    _classed("sobolmartinez", "sobol.estimators.MartinezResult", f"{_SOBOL} T"),
    _classed("sobolEff", "sobol.estimators.EffResult", f"{_SOBOL} order"),
    _classed("sobolSalt", "sobol.estimators.SaltResult", f"{_SOBOL} scheme T S2"),
    _classed(
        "sobolrank", "sobol.rank_result.SobolRankResult", "X nboot conf nsample call y S names"
    ),
    _classed(
        "morris",
        "screening.morris_result.MorrisResult",
        "factors r design binf bsup scale X call y output_names ee",
    ),
    _classed("fast99", "screening.fast_result.FastResult", "M s omega X call y V D1 Dt"),
    _classed("src", "regression.coefficients_result.SrcResult", f"{_COEFFICIENTS} SRC SRRC"),
    _classed(
        "pcc", "regression.coefficients_result.PccResult", f"{_COEFFICIENTS} PCC PRCC SPCC SPRCC"
    ),
    _classed("johnson", "regression.coefficients_result.JohnsonResult", f"{_COEFFICIENTS} johnson"),
    _classed("lmg", "regression.decomposition_result.LmgResult", f"{_DECOMPOSITION} lmg w"),
    _classed("pmvd", "regression.decomposition_result.PmvdResult", f"{_DECOMPOSITION} pmvd P"),
    _classed(
        "johnsonshap",
        "regression.johnsonshap_result.JohnsonShapResult",
        "X1 N nboot conf X sobrepZ Wstar call y johnsonshap names levels",
    ),
    _plain("sobrepZ", "regression.replicated.ReplicatedDesign", "X N y S S2 V"),
)
RECORDS = tuple(function.record for function in FUNCTIONS)
