"""Importance from linear and logistic regressions."""

from ..rows import RFunction

FUNCTIONS = (
    RFunction("src", "coefficients.SrcResult"),
    RFunction("pcc", "coefficients.PccResult"),
    RFunction("johnson", "coefficients.JohnsonResult"),
    RFunction("lmg", "decomposition.LmgResult"),
    RFunction("pmvd", "decomposition.PmvdResult"),
    RFunction("johnsonshap", "johnsonshap.JohnsonShapResult"),
    RFunction("VIM", "vim.VimResult"),
    RFunction("sobrepZ", "replicated.ReplicatedDesign", ""),
)
