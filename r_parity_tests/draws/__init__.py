"""The draws of base R and its neighbours."""
