"""A quay's sections of a berth's chapter, its charts, and its words."""
