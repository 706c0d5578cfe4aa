"""One procedure on many series: running it, and showing its results in one table and one figure."""
