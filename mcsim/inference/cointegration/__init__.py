"""Do integrated series move together? Fully modified estimates, breaks and the CUSUM test."""
