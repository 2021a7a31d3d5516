"""The concrete deck of a wharf: when salt reaches its bars, its grades, and their repair."""
