"""The frame of an open wharf on steel pipe piles."""
