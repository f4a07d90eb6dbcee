"""Shapley effects and their kin."""

from ..rows import RFunction

FUNCTIONS = (
    RFunction("shapleySubsetMc", "subset_mc.SubsetMcResult"),
    RFunction("shapleyPermRand", "perm.PermRandResult"),
    RFunction("shapleyPermEx", "perm.PermExResult"),
    RFunction("shapleysobol_knn", "knn.KnnResult", "shapleysobol_knn sobol_knn"),
    RFunction("extract", "extracted.SobolIndices", "", "Sobol Sobol.tot"),
    RFunction("sobolshap_knn", "sobolshap.SobolShapResult"),
    RFunction("sobolshap_knn extract", "extracted.SobolIndicesByOutput", "", "S T"),
    RFunction("pme_knn", "pme.PmeResult"),
    RFunction("shapleyBlockEstimation", "blocks.BlockResult", "", "label S_B Shapley"),
)
