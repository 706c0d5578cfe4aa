"""One module per procedure: check the input, estimate, look up, return a result."""
