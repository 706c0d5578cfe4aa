"""The unit-root regression with a Fourier trend, with a cubed level, or with both."""
