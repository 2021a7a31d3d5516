"""Shaping the plan: a grid of berths by years, whose works can be moved, committed, ruled out or marked as done."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from nicegui import ui

from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.port import RuledOut
from pierrel_bayes.berth.works import DatedWork
from pierrel_bayes.portfolio.plan_lines import PlannedWork
from pierrel_bayes.report.work_words import WORK_TITLES, campaigns
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, listed
from pierrel_bayes.web import choices
from pierrel_bayes.web.choices import Edits, Rewrite
from pierrel_bayes.web.description import Description
from pierrel_bayes.web.draft import shown_text
from pierrel_bayes.web.screens.frame import Screen, amount_in, choice_field, heading, money_field, text_field


async def show(screen: Screen, _of: str) -> None:
    """The grid is one block of HTML, so that a port of hundreds of berths scrolls."""
    _, port = screen.words, screen.port
    heading(_("Plan"), level=1)

    def usual_budget() -> None:
        with ui.element().classes("buttons budget"):
            settings = port.contents.port
            field = money_field(_, _("Budget for each year"), settings.currency, settings.budget)
            replan = partial(_set_budget, screen, field, None)
            field.on("keydown.enter", lambda: screen.guarded(replan)())
            screen.button(_("Plan on this budget"), replan, is_main=True)

    await screen.live(usual_budget, depends_on=lambda: port.contents.port.budget)
    await screen.live(partial(_grid, screen))


def _set_budget(screen: Screen, field: ui.input, year: int | None) -> None:
    amount = amount_in(field)
    if amount is None and year is None:
        raise InputError(Message("Give the money for each year, 0 or more."))
    description = Description.of_port(screen.port.folder)
    title = Message("the budget") if year is None else Message("the budget of {year}", year=year)
    screen.port.change(title, choices.set_budget(description, amount, year), description)


def _grid(screen: Screen) -> None:
    port, plan = screen.port, screen.port.plan
    berths = list(port.sound_berths.items())
    committed = [
        (file, berth.name, year, _works_text(works, screen.desk.lang))
        for file, berth in berths
        for year, works in choices.open_works(berth, port.year).items()
    ]
    rules = [(file, berth.name, rule) for file, berth in berths for rule in berth.economics.ruled_out]

    def act(data: dict[str, str]) -> None:
        if "budget" in data:
            _year_dialog(screen, int(data["budget"]))
        elif "rule" in data:
            file, _name, rule = rules[int(data["rule"])]
            _allow_again(screen, file, rule)
        else:
            WorksDialog(screen, data["file"], int(data["year"])).show()

    planned = [policy for policy in (plan.policies if plan else ()) if policy.name == "planned"]
    screen.html(
        "app_plan.html",
        act,
        cells={(each.file, each.year): each for each in campaigns(plan.programme if plan else ())},
        short_years={berth.file: berth.short_in for policy in planned for berth in policy.berths},
        committed=committed,
        rules=rules,
    )


def _works_text(works: Sequence[tuple[str, DatedWork]], lang: str) -> str:
    titles = (
        layout.choice_text(work.kind, lang) if hasattr(work, "kind") else layout.label("tables", table, lang)
        for table, work in works
    )
    return listed(*dict.fromkeys(titles))


def _allow_again(screen: Screen, file: str, rule: RuledOut) -> None:
    berth = screen.port.sound_berths[file]
    description = Description.of_berth(file, berth)
    title = Message("allowing {work} at {name}", work=WORK_TITLES[rule.work], name=berth.name)
    screen.port.change(title, choices.allow_again(description, rule), description)


def _year_dialog(screen: Screen, year: int) -> None:
    _ = screen.words
    own = screen.port.contents.port.planning.budgets.get(year)

    def replan() -> None:
        _set_budget(screen, field, year)
        dialog.close()

    with screen.dialog(_("The budget of {year}", year=year)) as dialog:
        field = money_field(_, _("This year's budget"), screen.port.contents.port.currency, own).props("autofocus")
        field.props["placeholder"] = _("Leave it blank for the usual budget.")
        screen.button(_("Plan on this budget"), replan, is_main=True)


class WorksDialog:
    """What can be done with one berth's works of one year."""

    def __init__(self, screen: Screen, file: str, year: int) -> None:
        self._screen = screen
        self._file = file
        self._year = year
        self._require_current()
        self._contents = screen.port.contents
        self._berth = screen.port.sound_berths[file]
        self._description = Description.of_berth(file, self._berth)

    def _require_current(self) -> None:
        if not self._screen.port.is_current:
            raise InputError(Message("The plan is out of date. Wait for the new one, and choose again."))

    def show(self) -> None:
        """Open it."""
        screen, _, plan = self._screen, self._screen.words, self._screen.port.plan
        own = [x for x in (plan.programme if plan else ()) if (x.file, x.year) == (self._file, self._year)]
        by_kind: dict[str, list[PlannedWork]] = {}
        for work in (work for work in own if not work.committed):
            by_kind.setdefault(work.work, []).append(work)
        with screen.dialog(_("{year}, {name}", year=self._year, name=self._berth.name)) as self._dialog:
            for kind, works in by_kind.items():
                self._proposed(kind, works)
            if committed := choices.open_works(self._berth, screen.port.year).get(self._year):
                self._committed(committed, [work for work in own if work.committed])
            elif not by_kind:
                ui.label(_("These works are done."))

    def _proposed(self, kind: str, works: list[PlannedWork]) -> None:
        screen, _, title = self._screen, self._screen.words, WORK_TITLES[kind]
        values = {"work": title, "name": self._berth.name}
        heading(_.message(title), level=3)
        screen.html("app_works.html", works=works)
        # A survey, a sum or a new fender has no entry in a berth file, so it can only be barred from early years.
        can_be_committed = all(work.berth_file_lines for work in works)
        commit = partial(choices.commit, self._description, works)
        rule_out = partial(choices.rule_out, self._description, kind)
        if not can_be_committed:
            ui.label(
                _(
                    "This can only be put off or ruled out. Once a survey is done, drop in its file; "
                    "for new fenders or ties, change the berth's description."
                )
            ).classes("note")
        with ui.element().classes("buttons"):
            if can_be_committed:
                said = Message("committing {work} at {name}", **values)
                screen.button(_("Commit"), lambda: self._apply(said, commit(choices.in_year(self._year))), is_main=True)
                self._move_and_finish(commit, title)
            else:
                later = self._years_field(_("Not before"), first_year=self._year + 1)
                put_off = Message("putting off {work} at {name}", **values)
                screen.button(_("Put off"), lambda: self._apply(put_off, rule_out(later.value - 1)))
            barred = Message("ruling out {work} at {name}", **values)
            screen.button(_("Rule out"), lambda: self._apply(barred, rule_out(None)))

    def _committed(self, entries: list[tuple[str, DatedWork]], works: list[PlannedWork]) -> None:
        screen, _ = self._screen, self._screen.words
        title = _works_text(entries, _.lang)
        heading(_("{work}, committed", work=title), level=3)
        screen.html("app_works.html", works=works)
        revise = partial(choices.revise, self._description, entries)
        with ui.element().classes("buttons"):
            self._move_and_finish(revise, title)
            said = Message("withdrawing {work} at {name}", work=title, name=self._berth.name)
            screen.button(_("Leave it to the plan"), lambda: self._apply(said, revise(choices.withdrawn)))

    def _move_and_finish(self, edits_of: Callable[[Rewrite], Edits], title: str) -> None:
        screen, _ = self._screen, self._screen.words
        values = {"work": title, "name": self._berth.name}
        year = self._years_field(_("To the year"), first_year=screen.port.year)
        moved = Message("moving {work} at {name}", **values)
        screen.button(_("Move"), lambda: self._apply(moved, edits_of(choices.in_year(year.value))))
        day = text_field(_("Finished on"), shown_text(date.today())).props("type=date")
        done = Message("finishing {work} at {name}", **values)

        def mark_as_done() -> None:
            finishing = choices.done_on(_day_in(day))
            self._apply(done, edits_of(finishing))

        screen.button(_("Mark as done"), mark_as_done)

    def _years_field(self, label: str, *, first_year: int) -> ui.select:
        port = self._screen.port
        years = range(first_year, max(port.year + port.contents.port.planning.programme_years, self._year + 1) + 1)
        options = {year: self._screen.words("{year}", year=year) for year in years if year != self._year}
        return choice_field(label, options, max(self._year + 1, first_year))

    def _apply(self, title: str, edits: Edits) -> None:
        self._dialog.close()
        # Another tab, or Excel, may have changed what this dialog showed.
        if self._screen.port.contents is not self._contents:
            raise InputError(Message("The plan is out of date. Wait for the new one, and choose again."))
        self._require_current()
        self._screen.port.change(title, edits, self._description)


def _day_in(field: ui.input) -> date:
    try:
        return date.fromisoformat(field.value)
    except ValueError:
        raise InputError(Message("Give the day it was finished.")) from None
