"""What a port's ranking and plan come to, for the top of the page and for the terminal. Each text is a Message."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from pierrel_bayes.berth.form.naming import label_of
from pierrel_bayes.portfolio.plan_lines import Totals
from pierrel_bayes.portfolio.ranked_berth import RankedBerth
from pierrel_bayes.portfolio.ranking import urgency
from pierrel_bayes.records.strays import unlisted_warning
from pierrel_bayes.report.sentences import EARLIER_MEASURE
from pierrel_bayes.report.work_words import METHOD_TITLES, money_text, restriction_text, years_text
from pierrel_bayes.support.defaults import BASIS
from pierrel_bayes.support.messages import Message, labelled, sentences, term
from pierrel_bayes.support.phrases import some_names

if TYPE_CHECKING:
    from pierrel_bayes.portfolio.plan_result import Plan
    from pierrel_bayes.portfolio.ranking import Ranking

NEAR_YEARS = 5  # the span of the manager's table of works
SUMMARY_LINES = 16  # in the tables and notices of the manager's page; the berths take half at most
_MOST_CLOSURES = 3
FIRST_YIELD = Message(
    "β measures the chance that the steel first yields under a design load; it is not the chance of collapse."
)


def by_urgency(ranking: "Ranking") -> list[RankedBerth]:
    """The berths by years left, then measured before assumed, and then by margin."""
    return sorted(ranking.berths, key=urgency)


def has_quays(ranking: "Ranking") -> bool:
    """Whether some berth's β is of the permanent case, and not of berthing."""
    return any(berth.main_case != "berthing" for berth in ranking.berths)


def beta_title(ranking: "Ranking") -> str:
    """What heads the column of each berth's own β."""
    return Message("β in its main case") if has_quays(ranking) else Message("β in berthing")


def beta_basis(ranking: "Ranking") -> str:
    """What that β means."""
    of_wharves = Message("β in berthing is for {basis}.", basis=term(BASIS))
    of_quays = Message(
        "A wharf's main case is berthing, and a quay's is the permanent one. Compare their margins, not their β."
    )
    return sentences([of_wharves, of_quays]) if has_quays(ranking) else of_wharves


def mended(berth: RankedBerth, year: int) -> bool:
    """Whether a berth was once under its threshold, and is over it again in `year`."""
    return berth.threshold_year is not None and berth.due_year != max(berth.threshold_year, year)


def port_answer(ranking: "Ranking") -> list[str]:
    """Which berths are due, and which is next."""
    berths = by_urgency(ranking)
    lines = _due_now(ranking, [berth for berth in berths if berth.years_left == 0]) if berths else []
    if years_left := next((berth.years_left for berth in berths if berth.years_left), None):
        first = [berth for berth in berths if berth.years_left == years_left]
        names = [Message("{name} (assumed)", name=berth.name) if berth.is_guessed else berth.name for berth in first]
        lines.append(
            Message("Next to come due, in {year}: {names}.", names=some_names(names), year=ranking.year + years_left)
        )
    if unbuilt := [berth.name for berth in ranking.not_yet_built]:
        lines.append(Message("Not yet built, and so not ranked: {names}.", names=some_names(unbuilt)))
    return lines


def _due_now(ranking: "Ranking", due: list[RankedBerth]) -> list[str]:
    if not due:
        none_by_rule = {
            "limit": Message("No berth is under the reliability limit in {year}.", year=ranking.year),
            "code_check": Message("No berth fails the code check in {year}.", year=ranking.year),
            "design_life": Message("No berth has used up its design allowance in {year}.", year=ranking.year),
        }
        return [none_by_rule[ranking.rule]]
    lines: list[str] = []
    known = [berth for berth in due if not berth.is_guessed]
    if under := [berth.name for berth in known if berth.standing.sets_margin]:
        values = {"year": ranking.year, "count": len(under), "total": len(ranking.berths), "names": some_names(under)}
        by_rule = {
            "limit": Message("Under the reliability limit in {year}: {names} ({count} of {total}).", **values),
            "code_check": Message("Failing the code check in {year}: {names} ({count} of {total}).", **values),
            "design_life": Message(
                "The design allowance is used up in {year} at {names} ({count} of {total}).", **values
            ),
        }
        lines.append(by_rule[ranking.rule])
    others = [berth for berth in known if not berth.standing.sets_margin]
    for title in dict.fromkeys(berth.standing.title for berth in others):
        names = some_names([berth.name for berth in others if berth.standing.title == title])
        lines.append(Message("Due now, for {check}: {names}.", check=title, names=names))
    if guessed := [berth.name for berth in due if berth.is_guessed]:
        lines.append(
            Message("To be surveyed now, being under a limit on assumed corrosion: {names}.", names=some_names(guessed))
        )
    return lines


def standing_findings(ranking: "Ranking") -> list[str]:
    """A line for each finding that stands, with its berth's name."""
    return [
        labelled(berth.name, finding.text) for berth in ranking.berths for finding in berth.findings if finding.standing
    ]


def port_cautions(ranking: "Ranking") -> list[str]:
    """What weakens the ranking."""
    berths = by_urgency(ranking)
    lines: list[str] = [EARLIER_MEASURE] * (not ranking.by_weakest_pile)
    if calm := [berth.name for berth in berths if berth.cases and "earthquake" not in berth.cases]:
        lines.append(Message("The design earthquake is not among the load cases at {names}.", names=some_names(calm)))
    if poor := [berth.name for berth in berths if berth.flagged]:
        lines.append(Message("The fit is poor at {names}: do not rely on those figures.", names=some_names(poor)))
    if ranking.failed:
        names = some_names([failure.file for failure in ranking.failed])
        lines.append(Message("Left out, because of errors: {names}.", names=names))
    return lines + unlisted_warning(ranking.unlisted)


def plan_answer(plan: "Plan") -> list[str]:
    """What the plan spends, and what it achieves."""
    if not plan.outcomes:
        return [
            Message(
                "An earlier version made this plan, by each berth's design allowance. Plan again for today's advice."
            )
        ]
    lines = list(_spending(plan))
    if not plan.short and plan.restrictions:
        return [*lines, Message("Once its first works are finished, every berth stays over its limits.")]
    if not plan.short:
        return [*lines, Message("Every berth stays over its limits.")]
    lasting = [line for line in plan.restrictions if not line.until_works]
    if restricted := list(dict.fromkeys(line.name for line in lasting)):
        lines.append(Message("Use must be restricted at {names}.", names=some_names(restricted)))
    closing = {line.name: line.from_year for line in reversed(lasting) if line.unmet_cases}
    lines += [
        Message("From {year}, no lower load is enough at {name}: it must close to some uses.", year=year, name=name)
        for name, year in list(closing.items())[::-1][:_MOST_CLOSURES]
    ]
    first_short = _first_short_years(plan)
    later = [name for name in plan.short if first_short.get(name, 0) >= plan.ranking.year + plan.programme_years]
    # The port's own answer has already sent these to be surveyed.
    told = [x.name for x in plan.ranking.berths if x.years_left == 0 and x.is_guessed]
    if waiting := [name for name in plan.short if name not in (*restricted, *told, *later)]:
        names = some_names(waiting)
        lines.append(
            Message("At {names} only assumed corrosion is under a limit: survey before restricting.", names=names)
        )
    if later:
        lines.append(Message("After the programme, a check is forecast to fail at {names}.", names=some_names(later)))
    refitted = {work.file for work in plan.works if work.work == "fenders"}
    if any(line.for_fender and line.file not in refitted for line in lasting):
        lines.append(Message("New fenders would lift a restriction that is made for them, and are not in the plan."))
    if plan.beyond_repair:
        names = some_names(plan.beyond_repair)
        lines.append(Message("No lining, anodes or jacket keeps {names} over the limits throughout.", names=names))
    return lines


def _first_short_years(plan: "Plan") -> dict[str, int]:
    berths = (berth for policy in plan.policies if policy.name == "planned" for berth in policy.berths)
    return {berth.name: berth.short_in[0] for berth in berths if berth.short_in}


def _spending(plan: "Plan") -> Iterator[str]:
    money = partial(money_text, currency=plan.ranking.currency)
    works, years = plan.programme, plan.programme_years
    total = money(sum(work.cost for work in works))
    if not plan.budget_given:
        yield Message(
            "With no limit on its budget, the plan spends {total} over {years} years.", total=total, years=years
        )
    elif not works:
        yield Message(
            "On {budget} a year, the plan has no works within {years} years.", budget=money(plan.budget), years=years
        )
    else:
        yield Message(
            "On {budget} a year, the plan spends {total} over {years} years (berths: {count}).",
            budget=money(plan.budget),
            total=total,
            count=len({work.file for work in works}),
            years=years,
        )
    if provisional := sum(work.cost for work in works if work.provisional):
        yield Message("Of that, {cost} is provisional, until surveys confirm it.", cost=money(provisional))
    if committed := sum(work.cost for work in works if work.committed):
        yield Message("{cost} of it is already committed.", cost=money(committed))


def life_cycle_answer(plan: "Plan") -> Iterator[str]:
    """What the plan costs, what keeping the protection adds, what doing nothing loses, and the budget needed."""
    money, totals = partial(money_text, currency=plan.ranking.currency), plan.totals
    if totals.life_cycle_cost is not None:
        yield Message(
            "Over {years} years the plan is expected to cost {cost} at present value (90 % range: {low} to {high}).",
            years=plan.horizon_years,
            cost=money(totals.life_cycle_cost),
            low=money(totals.life_cycle_low or 0),
            high=money(totals.life_cycle_high or 0),
        )
    if totals.keeping_cost:
        yield Message(
            "Keeping up the present protection accounts for {cost} of that: the checks could be met for so much less.",
            cost=money(totals.keeping_cost),
        )
    for idle in (policy for policy in plan.policies if policy.name == "none" and policy.loss_of_use is not None):
        yield Message(
            "Doing nothing would lose {loss} in use of the berths. The plan loses {planned}.",
            loss=money(idle.loss_of_use or 0),
            planned=money(totals.loss_of_use or 0),
        )
    if plan.outcomes and plan.least_budget:
        needed = money(plan.least_budget, at_least=True)
        yield Message("It takes {budget} a year to keep the berths in use as far as works can.", budget=needed)


def first_notices(plan: "Plan") -> list[str]:
    """The notices to post in the plan's first year, each with its berth's name."""
    own = (line for line in plan.restrictions if line.from_year == plan.ranking.year)
    return [labelled(line.name, labelled(years_text(line), restriction_text(line))) for line in own]


def _waiting_decks(plan: "Plan") -> list[str]:
    """The berths whose deck is due in the programme, and gets its last patch later or gets none."""
    names = []
    for berth in plan.ranking.berths:
        due_years = [x.limit_year for x in berth.checks if x.location.part == "deck" and x.limit_year]
        patched = [x.year or 0 for x in plan.programme if (x.file, x.work) == (berth.file, "deck_patch")]
        end = plan.ranking.year + plan.programme_years
        if min(due_years, default=end) < max(patched, default=end):
            names.append(berth.name)
    return names


def plan_cautions(plan: "Plan") -> list[str]:
    """What weakens the plan."""
    lines: list[str] = []
    if any(not (line.until_works or line.open_ended) for line in plan.restrictions):
        lines.append(Message("Leave each notice up until the next year's works there are finished."))
    if years := _overspent_years(plan):
        lines.append(Message("Committed and other works already take more than the budget of {years}.", years=years))
    if names := [each.name for each in plan.outcomes if each.survey_put_off]:
        lines.append(Message("The survey at {names} is late or left out.", names=some_names(names)))
    if names := _waiting_decks(plan):
        lines.append(Message("The deck at {names} is due before the plan has patched it.", names=some_names(names)))
    unmeasured = {each.file for each in plan.outcomes if each.piles_to_measure}
    if names := list(dict.fromkeys(work.name for work in plan.works if work.file in unmeasured)):
        lines.append(
            Message(
                "Before tendering at {names}, measure every pile or panel and plan again: works on a whole row are "
                "sized for the thinnest, which may not yet have been found.",
                names=some_names(names),
            )
        )
    if names := [each.name for each in plan.outcomes if each.years_unmended]:
        lines.append(
            Message(
                "Holed piles or piles graded a at {names} are mended late or not at all.",
                names=some_names(names),
            )
        )
    if names := list(dict.fromkeys(work.name for work in plan.works if work.assumed_date)):
        lines.append(
            Message(
                "{names}: the verdict holds only if the protection is renewed in time. Its age is not given, so those "
                "years are assumed.",
                names=some_names(names),
            )
        )
    end = plan.ranking.year + plan.programme_years
    short = {name for name, year in _first_short_years(plan).items() if year < end}
    idle = short - {work.name for work in plan.programme} - {*plan.beyond_repair}
    if idle and not plan.carry_over:
        lines.append(
            Message(
                "No works at {names} fit this budget. Raise it, or let unspent money be carried over.",
                names=some_names(sorted(idle)),
            )
        )
    if names := [x.name for x in plan.outcomes if x.leaves_protection_spent and x.name not in idle]:
        lines.append(
            Message(
                "At {names} protection that is spent is renewed late or not at all, so that steel will rust.",
                names=some_names(names),
            )
        )
    if plan.other_works:
        cost = money_text(sum(work.cost for work in plan.other_works), plan.ranking.currency)
        names = [work.name for work in plan.other_works]
        lines.append(
            Message("Other works take {cost} of the budget first: {names}.", cost=cost, names=some_names(names))
        )
    if keys := [key for key in plan.example_costs if key != "frames"]:
        lines.append(
            Message(
                "These are examples, not this port's figures: {names}. Replace them before budgeting.",
                names=list(map(_price_title, keys)),
            )
        )
    if "frames" in plan.example_costs:
        lines.append(
            Message("Where a berth's number of piles was not given, its β and its works are those of one block.")
        )
    if not plan.proven_best:
        lines.append(Message("The plan is the best found, but is not proven to be the best."))
    return lines


def _overspent_years(plan: "Plan") -> list[int]:
    if plan.carry_over:
        return []
    others = {x.year: sum(work.cost for work in plan.other_works if work.year == x.year) for x in plan.spending}
    given = (line for line in plan.spending if line.budget is not None and not line.forecast)
    return [line.year for line in given if line.amount + others[line.year] > (line.budget or 0) * (1 + 1e-9)]


def _price_title(key: str) -> str:
    if not key.startswith("methods."):
        return label_of(f"economics.{key}")
    method = key.removeprefix("methods.")
    return Message("the price of {method}", method=METHOD_TITLES.get(method, method))


def bills_example_prices(plan: "Plan") -> bool:
    """Whether an example stands in for the price of any of the plan's works."""
    return any(work.example_costs for work in plan.works if work.cost)


def cost_of_change(before: Totals, plan: "Plan") -> str:
    """How a plan's totals differ from those of the plan before it."""

    def moved(earlier: float | None, now: float | None) -> str:
        amount = money_text(now or 0, plan.ranking.currency)
        rise = (now or 0) - (earlier or 0)
        if abs(rise) < 1:
            return Message("still {now}", now=amount)
        values = {"amount": amount, "change": money_text(abs(rise), plan.ranking.currency)}
        return (
            Message("{amount} ({change} more)", **values) if rise > 0 else Message("{amount} ({change} less)", **values)
        )

    return Message(
        "Life-cycle cost: {cost}. Loss of use: {loss}. Berth-years short: {before} → {now}.",
        cost=moved(before.life_cycle_cost, plan.totals.life_cycle_cost),
        loss=moved(before.loss_of_use, plan.totals.loss_of_use),
        before=before.years_short,
        now=plan.totals.years_short,
    )


def outside_band(ranking: "Ranking") -> list[str]:
    """A line for the berths whose β lies outside its own band, if there are any."""
    low = [berth.name for berth in ranking.berths if round(berth.beta, 2) < round(berth.beta_low, 2)]
    line = Message(
        "At {names}, β lies under its own 5–95 % range: the range leaves out the worst 5 % of what may be there, "
        "and those rare cases make up most of the chance of failure.",
        names=some_names(low),
    )
    return [line] * bool(low)
