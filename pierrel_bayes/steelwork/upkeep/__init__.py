"""What corroding members need, and what can be done to them, as the planner takes it."""
