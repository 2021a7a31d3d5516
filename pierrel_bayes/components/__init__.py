"""The parts that a berth is made of. Each keeps all that is peculiar to it in its own folder."""
