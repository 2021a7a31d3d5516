"""What a quay's wall and ties need, and what can be done to them, as the planner takes it."""
