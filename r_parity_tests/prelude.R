# What the R side of the cases shares. models.py has the Python twins.
suppressMessages({
    library(sensitivity)
    library(gtools)
})

uniform_all <- function(d) function(n) matrix(runif(d * n, -pi, pi), ncol = d)
uniform_set <- function(n, Sj, Sjc, xjc) matrix(runif(n * length(Sj), -pi, pi), ncol = length(Sj))

gaussian_all <- function(mu, sigma) function(n) mvtnorm::rmvnorm(n, mu, sigma)
gaussian_set <- function(mu, sigma) function(n, Sj, Sjc, xjc) {
    if (!is.null(Sjc)) return(condMVNorm::rcmvnorm(n, mu, sigma, Sj, Sjc, xjc))
    if (length(Sj) > 1) return(mvtnorm::rmvnorm(n, mu[Sj], sigma[Sj, Sj]))
    rnorm(n, mu[Sj], sqrt(sigma[Sj, Sj]))
}

total <- function(X) apply(X, 1, sum)
curved <- function(X, a = 1) a * X[, 1] * X[, ncol(X)] + c(sin(as.matrix(X)) %*% seq_len(ncol(X)))
curved_row <- function(x, a = 1) curved(rbind(x), a)

# R hands predict the design as a matrix, which the method for lm refuses.
linear_fit <- function(X, y) structure(list(beta = coef(lm(y ~ X))), class = "linear_fit")
predict.linear_fit <- function(object, newdata, ...) c(cbind(1, newdata) %*% object$beta)

# The value of `code` while a function in the environment `home` is replaced.
replacing <- function(home, name, replacement, code) {
    original <- home[[name]]
    unlockBinding(name, home)
    on.exit({ home[[name]] <- original; lockBinding(name, home) })
    home[[name]] <- replacement
    code
}

fails <- function(code) inherits(try(code, silent = TRUE), "try-error")

# Every vector inside x, by its path. Functions, calls and fits are left out.
leaves <- function(x, path = "") {
    if (is.null(x) || is.function(x) || is.language(x) || isS4(x)) return(list())
    if (is.matrix(x) && !is.null(rownames(x))) x <- as.data.frame(x)
    if (!is.list(x)) return(setNames(list(if (is.factor(x)) as.character(x) else x), path))
    keys <- if (is.null(names(x))) seq_along(x) else names(x)
    found <- do.call(c, unname(Map(leaves, unclass(x), paste0(path, "$", keys))))
    if (is.data.frame(x) && path != "$X") found[[paste0(path, " rows")]] <- rownames(x)
    found
}
