"""What the procedures share: series, results, p-values and resampling."""
