"""Results on disk: their files, their keys, and bringing earlier formats up to date."""
