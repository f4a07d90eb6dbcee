"""Sobol' indices."""

from ..rows import RFunction

FUNCTIONS = (
    RFunction("sobol", "any_order.SobolResult"),
    RFunction("sobol2002", "first_and_total.Sobol2002Result"),
    RFunction("sobol2007", "first_and_total.Sobol2007Result"),
    RFunction("soboljansen", "first_and_total.JansenResult"),
    RFunction("sobolmartinez", "first_and_total.MartinezResult"),
    RFunction("sobolEff", "pooled.EffResult"),
    RFunction("sobolSalt", "pooled.SaltResult"),
    RFunction("sobolrank", "rank.SobolRankResult"),
    RFunction("soboltouati", "touati.TouatiResult"),
    RFunction("sobolowen", "owen.OwenResult"),
    RFunction("sobolmara", "mara.MaraResult"),
    RFunction("sobolTIIlo", "interactions.LiuOwenResult"),
    RFunction("sobolTIIpf", "interactions.PickFreezeResult"),
    RFunction("sobolSmthSpl", "splines.SplineResult"),
    RFunction(
        "sobolMultOut",
        "aggregated.MultOutResult",
        "sobol sobol2002 sobol2007 soboljansen sobolmara",
        "q Tot",
    ),
)
