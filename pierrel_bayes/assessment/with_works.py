"""An assessed berth's β once some works are done: the Monte Carlo of an assessment, on the stored posterior."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pierrel_bayes.assessment.programme import Programme
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.stored_sample import stored_variables, with_more
from pierrel_bayes.berth import LAST_AGE
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.curves import berth_beta


def beta_with_works(
    result: Assessment, programme: Programme, entries: Sequence[tuple[str, dict[str, Any]]], n_years: int
) -> Array:
    """As year × case, from the result's year. `entries` are the programme's (table, keys) in a berth file."""
    first_age = result.year - result.berth.built
    horizon = slice(first_age, min(first_age + n_years, LAST_AGE + 1))
    beta = result_beta(result)[horizon]
    if not programme.work_years:
        return beta
    variables, first_work = stored_variables(result), programme.work_years[0]
    for table in sorted({table for table, _ in entries}):
        variables = with_more(variables, table, [keys for own, keys in entries if own == table])
    sifted = tuple((step.place.row, first_age + step.year) for step in programme.steps if step.treatment.sifted)
    variables = replace(variables, sifted=sifted, wanted_ages=range(first_age + first_work, horizon.stop))
    beta[first_work:] = berth_beta(variables, int(result.tree.attrs["seed"]))[horizon][first_work:]
    return beta


def result_beta(result: Assessment) -> Array:
    """The stored β, as age × case."""
    return np.stack([case.beta.to_numpy() for case in result.cases.values()], axis=-1)
