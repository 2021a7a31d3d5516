"""The fenders, which must be able to take the energy that the ships bring."""
