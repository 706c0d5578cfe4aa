"""The standard tests of whether a persistent variable predicts the mean."""
