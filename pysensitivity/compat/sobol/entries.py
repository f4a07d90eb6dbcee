"""These functions' rows of the table."""

from ...storage import Record
from ..entry import RFunction


def _sobol(name: str, kind: str, own: str) -> RFunction:
    fields = f"X1 X2 nboot conf X call y output_names V S {own}"
    return RFunction(Record(name, f"compat.sobol.estimators.{kind}", fields), name)


FUNCTIONS = (
    _sobol("sobol", "SobolResult", "order D"),
    _sobol("sobol2002", "Sobol2002Result", "T"),
    _sobol("sobol2007", "Sobol2007Result", "T"),
    _sobol("soboljansen", "JansenResult", "T"),
    _sobol("sobolmartinez", "MartinezResult", "T"),
    _sobol("sobolEff", "EffResult", "order"),
    _sobol("sobolSalt", "SaltResult", "scheme T S2"),
    RFunction(
        Record(
            "morris",
            "compat.screening.morris_result.MorrisResult",
            "factors r design binf bsup scale X call y output_names ee",
        ),
        "morris",
    ),
    RFunction(
        Record("fast99", "compat.screening.fast_result.FastResult", "M s omega X call y V D1 Dt"),
        "fast99",
    ),
)
