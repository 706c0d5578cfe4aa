"""Does a persistent variable predict the quantiles of another?"""
