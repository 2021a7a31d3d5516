"""Finding tables on those grids, reading their columns, and accounting for every figure that is left."""
