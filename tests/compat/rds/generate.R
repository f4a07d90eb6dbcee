# Writes the .rds files in this folder: Rscript generate.R
# Every function in them is defined here, so they hold no code of R or of its packages.
suppressMessages({
    library(sensitivity)
    library(gtools)
})

model <- function(X) X[, 1] + X[, 2] * X[, 3]
Xall <- function(n) matrix(runif(3 * n), ncol = 3)
Xset <- function(n, Sj, Sjc, xjc) matrix(runif(n * length(Sj)), ncol = length(Sj))
write <- function(name, x, ...) {
    set.seed(1)
    saveRDS(suppressWarnings(x), paste0(name, ".rds"), ...)
}
mixed <- function() {
    X <- Xall(20)
    data.frame(a = X[, 1], b = X[, 2], c = X[, 3], soil = factor(rep(c("sand", "clay"), 10)))
}

write("perm_rand", shapleyPermRand(model, Xall, Xset, 3, 10, 8))
write("perm_rand_design", shapleyPermRand(NULL, Xall, Xset, 3, 10, 8))
labels <- c("d\u00e9bit", iconv("dur\u00e9e", "UTF-8", "latin1"), "c")
write("perm_ex", shapleyPermEx(model, Xall, Xset, 3, 10, 2, colnames = labels))
write("knn", shapleysobol_knn(model, mixed(), n.perm = 5, nboot = 3))
write("knn_design", shapleysobol_knn(NULL, mixed(), U = list(c(4, 1), 2)))
write("knn_closed", shapleysobol_knn(model, mixed(), U = list(c(4, 1), 2)))
write("extract", extract(shapleysobol_knn(model, Xall(20))))
write("linear_gaussian", shapleyLinearGaussian(c(1, 2), diag(2)))

subset_mc <- function() shapleySubsetMc(X <- Xall(20), model(X), Ntot = 30)
write("subset_mc", subset_mc())
write("subset_mc_bzip2", subset_mc(), compress = "bzip2")
write("subset_mc_xz", subset_mc(), compress = "xz")
write("subset_mc_version2", subset_mc(), compress = FALSE, version = 2)
write("subset_mc_ascii", subset_mc(), ascii = TRUE)

# Byte code, an unused argument, raw bytes, a package and the base namespace, all in a closure.
enclose <- function(unused, bytes = structure(as.raw(1:3), unit = "byte")) {
    kept <- list(bytes, .BaseNamespaceEnv, as.environment("package:stats"))
    compiler::cmpfun(function(X) X[, 1] + X[, 2] * X[, 3])
}
write("perm_rand_closure", shapleyPermRand(enclose(stop("never run")), Xall, Xset, 3, 10, 8))

write("other_frame", data.frame(a = 1:2))
write("other_function", model)
write("other_list", list(shapley = 1))
write("other_vector", c(1.5, 2))
write("broken_field", structure(list(shapley = 1, names = "a"), class = "shapleySubsetMc"))
write("broken_shape", modifyList(readRDS("perm_rand_design.rds"), list(Nv = 11)))
save(labels, file = "workspace.rds")

# These have descending ranges, a matrix in a frame, NA as a level, and hexadecimal numbers.
write("knn_ranges", shapleysobol_knn(model, mixed(), U = list(4:1, 4:2, 1:2)))
write("knn_scaled", {
    X <- mixed()
    X$a <- scale(X$a)
    X$soil <- addNA(replace(X$soil, 1:4, NA))
    shapleysobol_knn(NULL, X)
})
write("subset_mc_hexadecimal", subset_mc(), ascii = NA)

write("sobolshap", { x <- sobolshap_knn(NULL, X <- mixed()); tell(x, cbind(model(X), X$a)); x })
write("pme", pme_knn(model, Xall(20), marg = FALSE))
local({
    set.seed(1)
    effects <- subset_mc()
    exact <- shapleyLinearGaussian(c(1, 2), diag(2))
    broken <- readRDS("broken_field.rds")
    one <- 1
    rows <- 1:1e9
    save(effects, exact, one, rows, labels, model, file = "session.RData")
    save(effects, broken, file = "partly_broken.RData")
})

local({
    set.seed(1)
    effects <- subset_mc()
    nested <- compiler::cmpfun(function(X) {
        inner <- function(x) tryCatch(x[1] + x[2] * x[2], error = function(e) x[1] + x[2] * x[2])
        apply(X, 1, function(x) inner(x) + inner(x))
    })
    environment(nested) <- globalenv()
    runs <- lapply(1:2, function(i) effects)
    study <- list(title = "a", by = list(wet = effects, dry = list(3, effects)), share = c(0.5, 0.5))
    exact <- lapply(1:2, function(b) shapleyLinearGaussian(c(1, b), diag(2)))
    weights <- data.frame(w = c(0.5, 0.5))
    save(nested, runs, study, exact, weights, file = "lists.RData")
    saveRDS(setNames(runs, c(0.5, 1e5)), "list.rds")
    save(effects, nested, file = "compiled_ascii.RData", ascii = TRUE, compress = TRUE)
})
