"""The types that pass between a berth's components and all that judges, plans or shows it."""
