"""R's functions, with R's numbers. Everything that is peculiar to R lives here."""
