"""A berth's PyMC models, which its components give: naming them, checking their priors, and recording their fits."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from pierrel_bayes.assessment.component import Component, components_of
from pierrel_bayes.assessment.inputs import Inputs
from pierrel_bayes.assessment.job import Job, ModelFit
from pierrel_bayes.berth import LAST_AGE, ZONES, Berth, load_berth
from pierrel_bayes.inference.belief import Health
from pierrel_bayes.inference.model import check_priors
from pierrel_bayes.records.reading import read_records
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message


def pymc_model(berth: Berth | str | PathLike[str], name: str, **records: Any) -> Any:
    """One of a berth's models, as a plain `pm.Model` whose observed variables are the berth's records.

    Sample it, or change it first, and hand the draws to `assess(berth, posterior={name: draws})`.

    Args:
        berth: A berth, or the path of its file.
        name: "steel" or "corrosion"; for a wharf also "ground", "ships" and "deck", and for a quay "ties".
        **records: Records in place of the berth file's lists, as for `assess`.

    Returns:
        The model. Its variables have the names and dims of a result's `posterior`.

    Raises:
        InputError: The name is unknown, the berth's corrosion rate is fixed, or a record is at fault.

    Example:
        >>> import pierrel_bayes as pb
        >>> sorted(pb.pymc_model(pb.study_section(1), "steel").named_vars)
        ['delivery_mean_mpa', 'heat_sd_mpa', 'yield_mpa']
    """
    berth = berth if isinstance(berth, Berth) else load_berth(berth)
    inputs = Inputs(read_records(berth, **records))
    components = components_of(berth)
    owner = owner_of(name, berth, components)
    check_distributions(berth, components)
    return owner.model(name, Job(berth=berth, inputs=inputs, seed=DEFAULT_SEED, last_age=LAST_AGE)).pymc()


def owner_of(name: str, berth: Berth, components: Sequence[Component]) -> Component:
    """The component that has a model, or an InputError that says why none has."""
    owners = {model.name: component for component in components for model in component.model_types(berth)}
    if name in owners:
        return owners[name]
    if name == "corrosion":
        raise InputError(
            Message("is set, so the berth has no corrosion model"),
            file=berth.path,
            place="corrosion.fixed_rate_mm_per_year",
            remedy=Message("Remove it to learn the rate."),
        )
    raise InputError(Message("there is no model named {name!r}", name=name), remedy=suggest(str(name), owners))


def check_distributions(berth: Berth, components: Sequence[Component]) -> None:
    """Raise InputError unless each prior under `[priors.variables]` is one that PyMC has, for a variable of a model."""
    if not berth.distributions:
        return
    lengths = {"zone": len(ZONES), "row": len(berth.rows), "grade": len(berth.grades), "layer": len(berth.layers)}
    models = [model for component in components for model in component.model_types(berth)]
    try:
        check_priors(berth.distributions, models, lengths)
    except InputError as error:
        raise InputError(error.cause, file=berth.path, place=error.place, remedy=error.remedy) from None


def fit_facts(fitted: Mapping[str, ModelFit]) -> dict[str, Any]:
    """The result's facts about the fits: their health, their checks, and what each quantity rests on."""
    sampler = [health_line(health, name) for name, fit in fitted.items() for health in fit.posterior.health]
    checks = [check for fit in fitted.values() for check in fit.posterior.checks]
    return {
        "sampler": sampler,
        "checks": [{"subject": x.subject, "kind": x.kind, "p_value": x.p_value, "ok": not x.warning} for x in checks],
        "evidence": {name: _source(fit.posterior.health) for name, fit in fitted.items()},
    }


def health_line(health: Health, model: str, *, of_timeline: bool = False) -> dict[str, Any]:
    """One fit's line of the fact `sampler`."""
    return {**vars(health), "ok": health.ok, "model": model, "of_timeline": of_timeline}


def _source(health: Sequence[Health]) -> str:
    if any(fit.method == "given" for fit in health):
        return "given"
    return "records" if health else "prior"


def fit_warnings(fitted: Mapping[str, ModelFit]) -> list[str]:
    """Warnings of poor or slow fits, and of evidence that contradicts a prior or a model."""
    posteriors = [fit.posterior for fit in fitted.values()]
    found = [
        *(health.warning for posterior in posteriors for health in posterior.health),
        *(check.warning for posterior in posteriors for check in posterior.checks),
        *(note for posterior in posteriors for note in posterior.notes),
    ]
    return list(filter(None, found))
