"""These functions' rows of the table."""

from ...storage import Record
from ..entry import RFunction

_FIT = "X y rank nboot conf call names"
_PARTS = "call R2s indices conf_int X y logistic boot nboot rank parl conf names"


def _row(function: str, home: str, fields: str) -> RFunction:
    return RFunction(Record(function, f"compat.{home}", fields), function)


FUNCTIONS = (
    _row("src", "regression.coefficients_result.SrcResult", f"{_FIT} SRC SRRC"),
    _row("pcc", "regression.coefficients_result.PccResult", f"{_FIT} PCC PRCC SPCC SPRCC"),
    _row("johnson", "regression.coefficients_result.JohnsonResult", f"{_FIT} johnson"),
    _row("lmg", "regression.decomposition_result.LmgResult", f"{_PARTS} lmg w"),
    _row("pmvd", "regression.decomposition_result.PmvdResult", f"{_PARTS} pmvd P"),
    _row(
        "johnsonshap",
        "regression.johnsonshap_result.JohnsonShapResult",
        "X1 N nboot conf X sobrepZ Wstar call y johnsonshap names levels",
    ),
    RFunction(Record("sobrepZ", "compat.regression.replicated.ReplicatedDesign", "X N y S S2 V")),
    _row("sobolrank", "sobol.rank.SobolRankResult", "X nboot conf nsample call y S names"),
    RFunction(
        Record(
            "shapleyBlockEstimation",
            "compat.shapley.block_result.BlockResult",
            "label S_B Shapley names",
        ),
        r_names="label S_B Shapley",
    ),
)
