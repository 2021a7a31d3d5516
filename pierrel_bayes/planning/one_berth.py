"""Planning for one assessed berth: its repair options, and its outcome under the one that is chosen."""

from dataclasses import replace

import numpy as np

from pierrel_bayes.assessment.draws import stored_simulation
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.planning.bill import Estimator, RowCount, discounts
from pierrel_bayes.planning.information import inspection_values
from pierrel_bayes.planning.options import Outcome, RepairOption, RepairOptions
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.patches import with_patches
from pierrel_bayes.planning.prices import Prices
from pierrel_bayes.planning.programme import Programme, Survey
from pierrel_bayes.planning.restrictions import restrictions
from pierrel_bayes.planning.sampling import choose_piles
from pierrel_bayes.planning.schedules import Scheduler
from pierrel_bayes.planning.sizing import Designer
from pierrel_bayes.planning.surveys import owed_survey, survey_of_the_ground, with_survey
from pierrel_bayes.reliability.estimate import pf_of

_SURVEYED_PILES = 12  # assumed, for a routine survey


def outlook_of(result: Assessment, planning: Planning, prices: Prices) -> Outlook:
    """A stored result over the horizon that starts in its year."""
    berth, n_years = result.berth, planning.horizon_years
    simulation = stored_simulation(result.tree, berth, result.year - berth.built + n_years)
    piles, losses = simulation.piles, result.tree["losses"]
    chance, counts = losses["bad_chance"].to_numpy(), []
    zone, usual_mm = int(chance.argmax()), result.now["expected_loss_mm"].to_numpy()
    for row in range(len(berth.rows)):
        named = sum(own == row + 1 for own, _ in piles.named)
        total = max(prices.frames, named + bool(piles.unnamed[row]))
        unmeasured = total - named + int(piles.unmeasured[row] - piles.unnamed[row])
        bad_loss_mm = float(berth.prior("corrosion")["bad_factor"] * usual_mm[row, zone])
        counts.append(RowCount(total, unmeasured, float(unmeasured * chance.sum()), ZONES[zone], bad_loss_mm))
    return Outlook(simulation, Estimator(berth, prices, planning, counts, result.year, n_years))


def repair_options(result: Assessment, outlook: Outlook) -> RepairOptions:
    """Size the works of a berth, and try each programme."""
    counts, designer = list(outlook.estimator.counts), Designer(outlook)
    survey = owed_survey(result, counts, outlook.estimator.n_years)
    found = _options_after(result, survey, designer)
    if not (survey and survey.of_unread) and (dig := survey_of_the_ground(result, [*found.ours, *found.usual])):
        return _options_after(result, dig, designer)
    return found


def _options_after(result: Assessment, survey: Survey | None, designer: Designer) -> RepairOptions:
    """No work is done until a survey of unread zones has been."""
    outlook, estimator = designer.outlook, designer.estimator
    if survey and not survey.every_pile:
        sample = choose_piles(result, outlook.simulation, _SURVEYED_PILES)
        survey = replace(survey, piles=tuple((each.place.row, each.place.name) for each in sample))
    scheduler = Scheduler(designer, earliest=survey.year + 1 if survey and survey.of_unread else 0)
    discount = discounts(estimator.planning, estimator.n_years)

    def option(programme: Programme, beta: np.ndarray) -> RepairOption:
        margins = (beta[:, :-1] - outlook.limits).min(axis=1)
        return RepairOption(programme, margins.tolist(), float(pf_of(beta[:, -1]) @ discount))

    can_work = bool(designer.due_years) and scheduler.earliest < estimator.n_years
    programmes = scheduler.programmes() if can_work else [Programme()]
    ours = [option(each, outlook.where_it_turns(each)) for each in programmes]
    usual = [option(*each) for each in scheduler.whole_jackets()] if can_work else []
    values = inspection_values(scheduler) if can_work else {}
    if result.condemned_piles:
        ours = list(with_patches(ours, result.condemned_piles, estimator, scheduler.earliest))
    ours = list(with_survey(ours, survey)) if survey else ours
    return RepairOptions(list(estimator.counts), ours, usual, values, survey, tuple(result.condemned_piles))


def outcome(result: Assessment, outlook: Outlook, programme: Programme) -> Outcome:
    """β in every year under a programme, and the loads that are allowed while the berth is under a limit."""
    beta = outlook.every_year(programme)[:, :-1]
    short = (beta < outlook.limits).any(axis=1) | (result.overrun[outlook.ages] > result.fender_limit)
    found = restrictions(outlook.under(programme), outlook.ages[short], result.unread_zones) if short.any() else []
    return Outcome(dict(zip(result.cases, beta.T.tolist(), strict=True)), found)
