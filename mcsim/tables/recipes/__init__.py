"""One file per shipped table."""
