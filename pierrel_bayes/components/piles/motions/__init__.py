"""Recorded motions as a source of the earthquake's demand: from paired records to a law of the piles' moment."""
