"""The main job: update one berth from its records, and follow its β year by year."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from importlib.metadata import version
from os import PathLike
from typing import Any

import xarray as xr
from threadpoolctl import threadpool_limits

from pierrel_bayes.assessment.arviz_groups import stored_groups
from pierrel_bayes.assessment.component import components_of
from pierrel_bayes.assessment.inputs import Inputs, read_inputs
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.assessment.models import check_distributions, fit_facts, fit_warnings, owner_of
from pierrel_bayes.assessment.result import Assessment, description, result_of
from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.model import last_age_for
from pierrel_bayes.berth.port import Port
from pierrel_bayes.berth.priors import resolve_priors
from pierrel_bayes.berth.toml import port_of
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.records.kinds.registry import LISTED
from pierrel_bayes.records.reading import Records
from pierrel_bayes.store.memos import read_memo, write_memo
from pierrel_bayes.store.result_file import new_tree
from pierrel_bayes.store.result_formats import RESULT_FORMAT
from pierrel_bayes.store.tables import table_variables
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import require_writable, user_path
from pierrel_bayes.support.memo import Memo, Recent
from pierrel_bayes.support.messages import Message
from pierrel_bayes.version import LIBRARIES, __version__

# What this process last used for each of a few berths makes a what-if quick where there is no output folder.
_latest_outcomes: Recent[dict[str, bytes]] = Recent(4)


def assess(
    berth: Berth | str | PathLike[str],
    *,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    prior_only: bool = False,
    timeline: bool = False,
    thickness: Any = None,
    mill_sheets: Any = None,
    borings: Any = None,
    berthings: Any = None,
    potentials: Any = None,
    anodes: Any = None,
    grades: Any = None,
    chloride: Any = None,
    posterior: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = no_progress,
) -> Assessment:
    """Update a berth from its records, and give each load case's β by age.

    The curves run to age 100, or to the end of the planning horizon if that is later.

    Args:
        berth: A berth, or the path of its file.
        year: The year to judge in; by default, this one.
        seed: The same seed gives the same numbers.
        prior_only: Ignore every record and ground test.
        timeline: Work out now β as it was known at each earlier date, so that the report and the file have it.
        thickness: Wall surveys in place of the berth file's list: a DataFrame, a path or a list of them.
        mill_sheets: Mill sheets, likewise.
        borings: Boring logs, likewise.
        berthings: Logged berthings, likewise.
        potentials: Readings of the cathodic protection's potential, likewise.
        anodes: Weighings of its anodes, likewise.
        grades: Visual grades, likewise.
        chloride: Chloride in cores from the deck, likewise.
        posterior: Draws in place of our own fit, by the model's name, such as "corrosion". Each is
            what `pm.sample` returns for `pymc_model`, or for a changed model with the same variables.
        out: A folder in which to keep the fits, so that a later process need not sample them while the records stand.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The result, which can be shown, saved and planned from.

    Raises:
        InputError: The berth file, a record, the year or the given posterior is at fault.

    Example:
        >>> import pierrel_bayes as pb
        >>> result = pb.assess(pb.study_section(1), year=2026)
        >>> result.governing_case, result.limit_beta
        ('berthing', 2.3)
        >>> result.beta.sel(age=[0, 50]).round(1).values.tolist()
        [3.0, 2.3]
    """
    year = date.today().year if year is None else year
    berth = (berth if isinstance(berth, Berth) else load_berth(berth)).as_of(year)
    given = {"thickness": thickness, "mill_sheets": mill_sheets, "borings": borings, "berthings": berthings}
    given |= {"potentials": potentials, "anodes": anodes, "grades": grades, "chloride": chloride}
    if prior_only and posterior:
        remedy = Message("Give only one of prior_only and posterior.")
        raise InputError(Message("cannot be used with the priors alone"), place="posterior", remedy=remedy)
    if prior_only:
        berth = berth.without_tests().replace(inspections=dict.fromkeys(given, ()))
    if out is not None:
        require_writable(user_path(out))
    latest = _latest_outcomes.get(dict, berth.name)
    memo = Memo(dict(latest)) if out is None else read_memo(user_path(out), berth.name)
    inputs = read_inputs(berth, memo, **({} if prior_only else given))
    result = assess_inputs(berth, inputs, year=year, seed=seed, posterior=posterior, memo=memo, progress=progress)
    if timeline:
        progress(Message("Going back over the earlier surveys"), 0, 1)
        result = result.with_timeline(memo)
    if out is not None:
        write_memo(memo, user_path(out), berth.name)
    latest.clear()
    latest.update(memo.used)
    return result


def assess_inputs(
    berth: Berth,
    inputs: Inputs,
    *,
    year: int,
    seed: int,
    port: Port | None = None,
    rates: RatePrior | None = None,
    posterior: Mapping[str, Any] | None = None,
    memo: Memo | None = None,
    progress: Progress = no_progress,
) -> Assessment:
    """Assess from records already read. `rates` is a prior learnt from the berth's neighbours.

    It opens no file, unless it has to look for the settings of the berth's `port`.
    """
    if posterior is not None and not isinstance(posterior, dict):
        remedy = Message('Name the model that the draws are of, as in posterior={{"corrosion": draws}}.')
        raise InputError(Message("is not a dict"), place="posterior", remedy=remedy)
    port = port or port_of(berth)
    job = Job(
        berth=berth,
        inputs=inputs,
        seed=seed,
        last_age=last_age_for(berth, year, port.planning.life_cycle_years),
        rates=rates,
        given=posterior or {},
        memo=memo or Memo(),
        progress=progress,
    )
    components = components_of(berth)
    job.memo.get(lambda: check_distributions(berth, components), "priors", berth.standing_keys())
    for name in job.given:
        owner_of(name, berth, components)
    # The matrices are small, and a BLAS pool would only fight the kernel's threads.
    with threadpool_limits(1):
        parts = [component.assess(job) for component in components]
        groups = stored_groups(job)
    groups["records"] = _records_group(inputs.records)
    facts = _common_facts(job, port) | fit_facts(job.fitted)
    facts["components"] = [component.name for component in components]
    warnings = [*fit_warnings(job.fitted), *(warning for part in parts for warning in part.warnings)]
    facts["warnings"] = [berth.worded(warning) for warning in warnings]
    numbers: dict[str, float] = {"year": year, "seed": seed, "made_in_format": RESULT_FORMAT, "by_weakest_pile": 1}
    for part in parts:
        facts |= part.facts
        facts["evidence"] |= part.evidence
        numbers |= part.numbers
        for name, arrays in part.groups.items():
            groups[name] = groups[name].assign(arrays.data_vars) if name in groups else arrays
    return result_of(new_tree(groups, facts, numbers))


def _records_group(records: Records) -> xr.Dataset:
    """The tidy tables. The thickness readings are added by the steel's component, with what its fit made of each."""
    tables = {kind.held_as: getattr(records, kind.held_as) for kind in LISTED if kind.name != "thickness"}
    tables["hole_remarks"] = records.hole_remarks
    if records.fender_curve is not None:
        tables["fender"] = records.fender_curve
    return xr.Dataset({key: x for name, table in tables.items() for key, x in table_variables(table, name).items()})


def _common_facts(job: Job, port: Port) -> dict[str, Any]:
    priors = resolve_priors(job.berth.priors)
    return {
        **description(job.berth, port),
        "priors": {group: {key: asdict(prior) for key, prior in table.items()} for group, table in priors.items()},
        "versions": {"pierrel_bayes": __version__, **{name: version(name) for name in LIBRARIES}},
        "pooled_rates": job.rates and {name: values.tolist() for name, values in asdict(job.rates).items()},
        "files": [asdict(report) for report in job.inputs.records.files],
    }
