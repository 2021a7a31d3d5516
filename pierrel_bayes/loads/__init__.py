"""The forces of a berthing, which more than one component feels."""
