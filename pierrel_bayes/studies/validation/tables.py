"""The bundled published tables."""

import csv

from pierrel_bayes.support.files import bundled

TN931, TN1216 = "NILIM Technical Note 931", "NILIM Technical Note 1216"
# The notes' drawings are lost, so these inputs of the study sections were inferred from the published results.
FITTED_ON_SURFACE = "buckling length"
FITTED_ON_LEVEL = "beam, buckling length"
FITTED_ON_MOUND = "mound, beam, buckling length"


def published_table(name: str) -> list[dict[str, str]]:
    """The lines of `data/published/<name>.csv`."""
    with bundled(f"data/published/{name}.csv").open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))
