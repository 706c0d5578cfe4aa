"""Arrays in, numbers out: quantile regression and what its tests need."""
