"""Has the series a unit root? The quantile tests, the classical ones, and local power."""
