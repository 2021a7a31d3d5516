"""The version of the package."""

__version__ = "0.4.0"

# The libraries whose versions can change a number, and so are stored with each result.
LIBRARIES = ("pymc", "pytensor", "nutpie", "arviz", "numba", "numpy", "scipy", "xarray")
