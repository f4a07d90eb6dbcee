# A kriging model with given parameters.
kriging <- function(X, y, trend, trend.coef, covtype, range.val, sd2, noise.var = NULL, ...)
    DiceKriging::km(if (trend == "linear") ~. else ~1, data.frame(X), y, covtype, trend.coef,
                    range.val, sd2, noise.var = if (length(noise.var)) rep(noise.var, nrow(X)), ...)

# The package's tell for sobolGP stops, as it misses DiceKriging's update. This points the way.
mended_tell <- function(...) {
    assign("update.km", function(object, ...) DiceKriging::update(object, ...), globalenv())
    on.exit(rm("update.km", envir = globalenv()))
    tell(...)
}
