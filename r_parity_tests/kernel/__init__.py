"""HSIC, divergences, quantile indices and `sobolGP`."""
