# Python writes an infinite argument so.
inf <- Inf
