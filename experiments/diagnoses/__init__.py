"""Experiments that show why a published table is not matched."""
