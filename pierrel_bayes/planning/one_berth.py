"""Planning for one assessed berth: its repair options, and the outcome of those that are chosen."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.components.piles.draws import stored_simulation
from pierrel_bayes.components.piles.margins import Motions
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.planning import surveys as surveying
from pierrel_bayes.planning.bill import Estimator, RowCount, awaits, discounts
from pierrel_bayes.planning.defects import defects_of, years_unmended
from pierrel_bayes.planning.fenders import Fenders
from pierrel_bayes.planning.information import inspection_values
from pierrel_bayes.planning.options import Outcome, RepairOption, RepairOptions
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.prices import Prices
from pierrel_bayes.planning.programme import STEEL, Programme, Survey
from pierrel_bayes.planning.protection import Protections
from pierrel_bayes.planning.restrictions import restrictions
from pierrel_bayes.planning.sampling import choose_piles
from pierrel_bayes.planning.schemes import scheme_programme
from pierrel_bayes.planning.sizing import Designer, is_guessed
from pierrel_bayes.planning.strategies import Strategies
from pierrel_bayes.reliability.estimate import pf_of

_SURVEYED_PILES = 12  # assumed, for a routine survey
_RISK_EVERY_YEARS = 7


def outlook_of(result: WharfAssessment, berth: Berth, planning: Planning, prices: Prices, rule: Rule) -> Outlook:
    """The outlook of a result over the horizon from its year. `berth` is its berth, with prices and schemes."""
    n_years, age = planning.horizon_years, result.year - berth.built
    simulation = stored_simulation(result.tree, result.berth, age + n_years)
    piles, chance, counts = simulation.piles, result.tree["losses"]["bad_chance"].to_numpy(), []
    zone, usual_mm = int(chance.argmax()), result.now["expected_loss_mm"].to_numpy()
    for row in range(len(berth.rows)):
        named = sum(own == row + 1 for own, _ in piles.named)
        total = max(prices.frames, named + bool(piles.unnamed[row]))
        unmeasured = total - named + int(piles.unmeasured[row] - piles.unnamed[row])
        bad_loss_mm = float(berth.prior("corrosion")["bad_factor"] * usual_mm[row, zone])
        counts.append(RowCount(total, unmeasured, float(unmeasured * chance.sum()), ZONES[zone], bad_loss_mm))
    fenders = Fenders(simulation, age + np.arange(n_years))
    estimator = Estimator(berth, prices, planning, counts, result.year, n_years, fenders.rating)
    protections = Protections(estimator, simulation.corrosion.posterior, piles.named)
    return Outlook(
        simulation,
        estimator,
        protections,
        fenders,
        defects=defects_of(result),
        rule=rule,
        motions=Motions.of(result),
        have_anodes_lapsed=result.verdict.first_year_of("protection") is not None,
    )


def repair_options(result: WharfAssessment, outlook: Outlook) -> RepairOptions:
    """A berth's repair options: every programme that it may choose, sized, priced and judged against the limits."""
    estimator, n_years = outlook.estimator, outlook.n_years
    as_assessed = Programme().adding(step for step in outlook.protections.renewals if step.role == "upkeep")
    due = next((run.start for run in outlook.years_under(as_assessed)), None)
    survey = surveying.owed_survey(result, estimator.counts, n_years, due)
    first_survey = surveying.years_until_rate_shows(result) or 0
    earliest, on_assumption = (
        _earliest(survey, first_survey),
        bool(survey and survey.of_unread and due is not None),
    )
    strategies = Strategies(Designer(outlook, result.coverage.guessed), earliest, on_assumption)
    digging = surveying.survey_of_the_ground(result, outlook, strategies.best)
    owed = _with_piles(
        result,
        outlook,
        [*surveying.with_findings(result, survey), None if survey and "buried" in survey.zones else digging],
    )
    named = {"none": Programme(), "corrective": strategies.corrective, "preventive": strategies.preventive}
    for scheme in estimator.berth.schemes:
        named[scheme.name] = _provisional(scheme_programme(scheme, estimator, outlook.simulation.piles.named), result)
    named = {name: surveying.with_surveys(each, owed, first_survey) for name, each in named.items()}
    designs, on_time, late = (
        [surveying.with_surveys(each, owed, first_survey) for each in own]
        for own in (strategies.designs, strategies.on_time(), strategies.for_want_of_money())
    )
    options = {each: judged(outlook, each, owed) for each in (Programme(), *named.values(), *designs)}
    best = options[designs[0]]
    for each in (*on_time, *late):
        options.setdefault(each, _as_variant(judged(outlook, each, owed), best, is_late=each not in on_time))
    for option in list(options.values()):
        for each in _with_surveys_put_off(option.programme, n_years):
            own = judged(outlook, each, owed)
            options.setdefault(each, replace(own, pile_years=option.pile_years, years_late=option.years_late))
    return RepairOptions(
        list(options.values()),
        {name: list(options).index(each) for name, each in named.items()},
        list(estimator.counts),
        estimator.new_fender,
        surveying.routine_years(result, owed, estimator.planning.inspect_every_years, n_years),
        {} if due is None else inspection_values(outlook, as_assessed, list(strategies.designs), due),
    )


def _as_variant(option: RepairOption, best: RepairOption, *, is_late: bool) -> RepairOption:
    """A re-timed variant of the best option, marked with its years late and given no credit for fewer pile-years.

    It is there only to fit a budget. With that credit, the plan would pay for a second set-up, or renew protection
    years early, to gain a few pile-years.
    """
    (first, best_first), as_short = (_mean_year(x.programme) for x in (option, best)), option.short == best.short
    pile_years = max(option.pile_years, best.pile_years) if as_short else option.pile_years
    return replace(option, pile_years=pile_years, years_late=is_late * max(round(first - best_first), 1))


def _mean_year(programme: Programme) -> float:
    return float(np.mean([step.year for step in programme.steps] or [0]))


def _earliest(survey: Survey | None, first_survey: int) -> dict[str, int]:
    """The first year allowed for a `renewal`, and for a `new` work.

    New works wait for a survey that is the first to show the rate. So does a renewal, if that survey is due now.
    """
    if not (survey and survey.of_unread):
        return {"renewal": 0, "new": 0}
    return {"renewal": int(not first_survey), "new": first_survey + 1}


def _with_piles(result: WharfAssessment, outlook: Outlook, surveys: Sequence[Survey | None]) -> list[Survey]:
    owed = [survey for survey in surveys if survey]
    if all(survey.every_pile or survey.piles for survey in owed):
        return owed
    piles = tuple((x.place.row, x.place.name) for x in choose_piles(result, outlook.simulation, _SURVEYED_PILES))
    return [survey if survey.every_pile or survey.piles else replace(survey, piles=piles) for survey in owed]


def _provisional(programme: Programme, result: WharfAssessment) -> Programme:
    """An owner's programme, with its steel marked as provisional where it covers a zone that was never read."""
    return Programme().adding(
        replace(x, provisional=x.work in STEEL and is_guessed(result.coverage.guessed, x.place, x.zones))
        for x in programme.steps
    )


def _with_surveys_put_off(programme: Programme, n_years: int) -> Iterator[Programme]:
    """Variants with the surveys late, or left out if no work awaits them. None comes after a work that awaits it."""
    if not programme.surveys:
        return
    awaiting = [
        step.year - survey.of_unread for survey in programme.surveys for step in programme.steps if awaits(step, survey)
    ]
    first = programme.surveys[0].year
    for year in {min([first + 1, *awaiting]), *([min(awaiting)] if awaiting else ())} - {first}:
        yield replace(
            programme, surveys=tuple(replace(x, year=max(x.year, min(year, n_years - 1))) for x in programme.surveys)
        )
    if programme.steps and not awaiting:
        yield replace(programme, surveys=())


def judged(outlook: Outlook, programme: Programme, owed: Sequence[Survey] = ()) -> RepairOption:
    """A programme as a repair option, with its shortfall and its costs. `owed` are the surveys that it should have."""
    spending, residual_value = outlook.estimator.costs(programme)
    late = len(programme.surveys) < len(owed) or any(
        x.year > y.year for x, y in zip(programme.surveys, owed, strict=False)
    )
    unmended = max((years_unmended(programme, each, outlook.n_years) for each in outlook.defects), default=0)
    return RepairOption(programme, *outlook.shortfall(programme), spending.tolist(), residual_value, late, unmended)


def outcome(result: WharfAssessment, outlook: Outlook, programme: Programme, *, yearly: bool, posted: bool) -> Outcome:
    """A programme's figures; with `yearly`, its β in every year; and with `posted`, its restrictions."""
    option, beta = judged(outlook, programme), {}
    if yearly:
        by_case = outlook.every_year(programme, outlook.cases)
        beta = dict(zip(result.cases, by_case.tolist(), strict=True))
        if outlook.rule != "code_check":
            short = (outlook.limits > by_case.T).any(axis=1) | outlook.short_whatever_beta(programme)
            short |= outlook.short_of_wall(programme)
            option = replace(option, short=short.tolist())
    found = restrictions(outlook, programme, option.short, result.coverage.guessed) if posted else []
    return Outcome(option, beta, _years_failed(outlook, programme), found)


def _years_failed(outlook: Outlook, programme: Programme) -> float:
    """The discounted sum of the Pf of each year's berthings, or of one if the traffic is not given.

    It decides nothing, so β is computed every few years and at each work, and is interpolated between.
    """
    case = replace(outlook.cases[0], berthings=outlook.simulation.berth.ship.berthings_per_year or 1.0)
    ends = (year for run in outlook.runs(programme) for year in (run[0], run[-1]))
    years = np.unique([*ends, *range(0, outlook.n_years, _RISK_EVERY_YEARS)])
    beta = np.interp(range(outlook.n_years), years, outlook.every_year(programme, [case], years)[0])
    return float(pf_of(beta) @ discounts(outlook.estimator.planning, outlook.n_years))
