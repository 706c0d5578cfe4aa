"""Dates written as text, read in one way for files and for pandas indexes."""
