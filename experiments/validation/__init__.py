"""Every size, coverage and power claim of the docs, checked against its study."""
