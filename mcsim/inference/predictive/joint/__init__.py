"""Several predictors at once, at any horizon."""
