"""Many berths: running them, ranking them, and gathering their plan."""
