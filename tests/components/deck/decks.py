"""Sheets of a deck's grades."""

import pandas as pd


def graded(letters, date="2025-07-01"):
    members = [f"G{number}" for number in range(1, len(letters) + 1)]
    return pd.DataFrame({"date": date, "item": "beam", "member": members, "grade": list(letters)})


GRADED_A = graded("a" * 10 + "b" * 7 + "c" * 3)
