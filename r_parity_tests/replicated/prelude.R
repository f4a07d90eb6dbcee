# sobolrep reseeds from the clock, which also gives its repeats the same resamples. Here they get the
# same without that, so that a seed fixes all of its numbers.
unreseeded <- function(code, nbrep = 1) {
    draw <- sample.int
    count <- 0
    shared <- NULL
    sharing <- function(n, size = n, replace = FALSE, ...) {
        if (!replace) return(draw(n, size, replace, ...))
        count <<- count + 1
        if (count == 1 || count > nbrep) shared <<- draw(n, size, replace, ...)
        shared
    }
    replacing(baseenv(), "set.seed", function(...) NULL,
              replacing(baseenv(), "sample.int", sharing, code))
}
