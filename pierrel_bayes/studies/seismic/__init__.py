"""Checks of the method for recorded motions, on synthetic records."""
