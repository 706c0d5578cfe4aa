"""Do the dynamics differ across quantiles? Quantile autoregression and its tests."""
