"""Corrosion: from thickness readings to the distribution of wall loss, by berth, zone, pile and spot."""
