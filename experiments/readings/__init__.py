"""Computations that a paper needs and the library does not offer, in plain numpy."""
