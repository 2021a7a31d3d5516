"""Walls in, β out: by fragility curves, and by the direct Monte Carlo that defines them."""
