"""Reading the results of R, from its files and through rpy2."""
