"""Earthquakes: from paired records to a law of the piles' moment, and a seismic β by year."""
