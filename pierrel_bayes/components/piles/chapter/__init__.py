"""The pile frame's sections of a report, its charts and its tables. Nothing here bears on a number."""
