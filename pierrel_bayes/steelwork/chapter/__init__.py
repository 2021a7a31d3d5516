"""The parts of a berth's chapter that all steel structures have."""
