"""Measures from kernels: HSIC, density estimates, and Gaussian processes."""

from ..rows import RFunction

FUNCTIONS = (
    RFunction("sensiHSIC", "hsic.HsicResult"),
    RFunction("testHSIC", "independence.HsicTestResult"),
    RFunction("sensiFdiv", "divergence.DivergenceResult"),
    RFunction("qosa", "quantile.QosaResult"),
    RFunction("sobolGP", "process.SobolGPResult"),
    RFunction("km", "kriging.Kriging"),
)
