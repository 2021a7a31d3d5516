"""The deck's sections of a berth's chapter."""
