"""A table's header: which lines it takes, and what each column under it holds."""

import re
from dataclasses import dataclass, replace

import numpy as np

from pierrel_bayes.records.finding.dates import is_date
from pierrel_bayes.records.finding.vocabulary import ACROSS, AVERAGES, READINGS, Meaning, Vocabulary, names_a_wall
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.records.opening.grid import Grid

_MOST_HEADER_LINES = 4
_UNUSED = Meaning("unused")
_UNITS_LINE = ("単位", "unit", "units")
CellPosition = tuple[int, int]


@dataclass(frozen=True)
class Column:
    """One column of a table. `date` is the cell above it that dates its readings, as (line, column)."""

    index: int
    label: str
    meaning: Meaning
    date: CellPosition | None = None
    # It has only a side or a number, and no header above that says what was measured.
    bare: bool = False
    # Those of its labels that were not understood.
    unread: tuple[str, ...] = ()


@dataclass(frozen=True)
class HeaderReader:
    """Reads the headers of one kind of table on one sheet. `is_value` is line × column."""

    grid: Grid
    words: Vocabulary
    is_value: np.ndarray

    def meanings(self, line: int) -> list[Meaning]:
        """What each cell of a line would mean as a header."""
        return [self.words.meaning(cell) for cell in self.grid.line(line)]

    def numbers_on(self, line: int) -> list[int]:
        """The columns whose cells are measurements, and no header's number or date."""
        cells = ((column, self.grid.at(line, column)) for column in np.flatnonzero(self.is_value[line]).tolist())
        numbers = [column for column, cell in cells if not (self.words.meaning(cell) or is_date(cell))]
        return [] if numbers and set(numbers) <= set(self._angles_on(line)) else numbers

    def _angles_on(self, line: int) -> list[int]:
        """The columns of a line's only figures, if those go round a pile in equal steps, as 0, 120 and 240 do."""
        columns = np.flatnonzero(self.is_value[line]).tolist()
        texts = [values.shown(self.grid.at(line, column)) for column in columns]
        if self.words.kind != "thickness" or len(texts) < 2 or not all(map(str.isdecimal, texts)):
            return []
        return columns if set(np.diff(list(map(int, texts)))) == {360 / len(texts)} else []

    def _joined_on(self, upper: int, lower: int) -> dict[int, str]:
        """The fields that the labels of two lines name together, by column."""
        stacks = enumerate(label_stacks(self.grid, range(min(upper, lower), lower + 1)))
        pairs = {at: [values.shown(self.grid.at(*x)) for x in stack[-2:]] for at, stack in stacks if len(stack) > 1}
        return {at: field for at, pair in pairs.items() if (field := self.words.joined(*pair))}

    def is_header(self, line: int) -> bool:
        """Not a line of data with a remark that happens to be a header's word, nor a label with its value."""
        return len(self.numbers_on(line)) < sum(bool(meaning.field) for meaning in self.meanings(line))

    def lines_round(self, line: int) -> range:
        """All the lines of the header that this one is in."""
        start, stop = line, line + 1
        while stop < len(self.grid.codes) and stop - start < _MOST_HEADER_LINES and self._continues(line, stop):
            stop += 1
        while start > 0 and stop - start < _MOST_HEADER_LINES and self._precedes(line, start - 1):
            start -= 1
        return range(start, stop)

    def _continues(self, line: int, below: int) -> bool:
        measured = (None, "unused", *ACROSS, *AVERAGES)
        keyed = [column for column, meaning in enumerate(self.meanings(line)) if meaning.field not in measured]
        cells, meanings = self.grid.line(below), self.meanings(below)
        if self.numbers_on(below):
            return False
        joined = self._joined_on(below - 1, below)
        under_keys = all(
            values.shown(cells[c]).casefold() in ("", "-", *_UNITS_LINE)
            or (meanings[c].field or meanings[c].unit or meanings[c].datum or meanings[c].current)
            or c in joined
            for c in keyed
        )
        titled = self.words.field(next((cell for cell in cells if cell != ""), "")) in self.words.titles and not any(
            self.grid.codes[below, keyed] == self.grid.codes[line, keyed]
        )
        translated = [meanings[c].field for c in keyed] == [self.meanings(line)[c].field for c in keyed]
        worded = any(meanings) or any(map(is_date, cells)) or bool(joined)
        return under_keys and (translated or not titled or bool(joined)) and worded

    def _precedes(self, line: int, above: int) -> bool:
        cells, words = self.grid.line(above), self.words
        own_fields = [meaning.field for meaning in self.meanings(line)]
        renames = any(field != own_fields[at] for at, field in self._joined_on(above, above + 1).items())
        if renames and np.count_nonzero(self.grid.codes[above]) > 1 and not self.is_value[above].any():
            return True
        for column, (cell, own) in enumerate(zip(cells, self.meanings(line), strict=True)):
            field, is_reading = words.field(cell), own.is_across or own.field in READINGS or bool(own.survey)
            alone = self.grid.codes[line, column] in (0, self.grid.codes[above, column])
            is_label = self.is_value[above, column + 1 : column + 2].any()
            if field and not is_label and (alone or ((own.is_across or own.survey) and field not in words.titles)):
                return True
            if (is_reading or own.field == "date") and words.meaning(cell).survey and field not in words.titles:
                return True
            if is_reading and is_date(cell) and not any(words.field(each) == "date" for each in cells[:column]):
                return True
        return False

    def columns(self, lines: range) -> list[Column]:
        """What each column holds, from its labels."""
        angles = {(line, column) for line in lines for column in self._angles_on(line)}
        columns = [self._column(at, stack, angles) for at, stack in enumerate(label_stacks(self.grid, lines))]
        columns = _with_reiwa_years(columns, lines.start)
        columns = _without_doubtful_twins(self._as_mapped(columns))
        return [replace(column, label=column.label.replace("\n", " ")) for column in columns]

    def _as_mapped(self, columns: list[Column]) -> list[Column]:
        """Once the user has named a field's columns, no other holds it."""
        named = [c for c in columns if any(map(self.words.is_mapped, (c.label, *c.label.split("\n"))))]
        taken = {column.meaning.field for column in named}
        return [replace(c, meaning=_UNUSED) if c.meaning.field in taken and c not in named else c for c in columns]

    def _column(self, index: int, stack: list[CellPosition], angles: set[CellPosition]) -> Column:
        words, meaning, date = self.words, Meaning(), None
        labels: list[str] = []
        unread: list[str] = []
        for place in stack:
            cell = self.grid.at(*place)
            if (label := values.shown(cell)) in (*labels, "-"):
                continue
            joined = words.joined(labels[-1], label) if labels and not words.is_mapped(label) else None
            labels.append(label)
            part = Meaning(side=f"{label}°") if place in angles else words.meaning(cell)
            if joined and not words.is_mapped(labels[-2]):
                meaning = _as_one(joined, labels, meaning, part)
                unread = [each for each in unread if each != labels[-2]]
            elif words.kind == "thickness" and not (part.field or part.survey) and is_date(cell):
                date = place
            elif part:
                date = place if part.date else date
                meaning = _under(meaning, part, label, is_own=place[1] == index)
            else:
                unread.append(label)
                if meaning.field in READINGS:
                    meaning = replace(meaning, rest=label)
                elif meaning.field and stack[0][1] != index:
                    meaning = Meaning()
        meaning = self._settled(meaning, labels)
        bare = words.kind == "thickness" and not meaning.field and bool(meaning.is_across or meaning.survey or date)
        if bare:
            meaning = replace(meaning, field="thickness_mm", rest=labels[0] if unread else "")
        meaning = _UNUSED if _is_of_no_use(meaning) else meaning
        return Column(index, "\n".join(labels), meaning, date=date, bare=bare, unread=tuple(unread))

    def _settled(self, meaning: Meaning, labels: list[str]) -> Meaning:
        """With what the user's `columns` say of a header of several lines."""
        if len(labels) < 2:
            return meaning
        if self.words.is_mapped(whole := " ".join(labels)):
            meaning = replace(meaning, field=self.words.meaning(whole).field, survey="")
        if meaning.field in READINGS and meaning.field in self.words.mapped and meaning.rest == labels[-1]:
            # Once the user has said that these are readings, an unknown label under the header is their position.
            return replace(meaning, side=meaning.side or meaning.rest, rest="")
        return meaning


def label_stacks(grid: Grid, lines: range) -> list[list[CellPosition]]:
    """Each column's labels from the top down. A label over a group reaches across the blanks to its right."""
    stacks, owner = [], dict.fromkeys(lines, -1)
    for index in range(grid.codes.shape[1]):
        stack, fresh = [], False
        for line in lines:
            merged = grid.spans.get((line, owner[line]), -1) >= index
            grouped = (line, owner[line]) not in grid.spans and grid.codes[line + 1 : lines.stop, index].any()
            if grid.codes[line, index]:
                owner[line], fresh = index, True
            elif not merged and (fresh or not grouped):
                owner[line] = -1
            if owner[line] >= 0:
                stack.append((line, owner[line]))
        stacks.append(stack)
    return stacks


def _as_one(field: str, labels: list[str], above: Meaning, part: Meaning) -> Meaning:
    """The meaning of labels that name a field together. Half a name has no meaning, but may have the unit."""
    in_brackets = (units.unit_name(found) for label in labels for found in re.findall(r"[(\[](.*?)[)\]]", label))
    meaning = above.overlaid(part)
    unit = meaning.unit or next(filter(None, in_brackets), None)
    return replace(meaning, field=field, unit=unit, numbered=meaning.numbered and field in READINGS)


def _with_reiwa_years(columns: list[Column], line: int) -> list[Column]:
    """Beside readings that are headed H27, those headed R5 are of a year too, and are no fifth reading."""
    if not any(column.date for column in columns):
        return columns

    def dated(column: Column) -> Column:
        found = re.search(r"(?<![A-Za-z])R\d\d?(?!\d)", column.label)
        if column.date or not found or column.meaning.field not in READINGS:
            return column
        meaning = replace(column.meaning, date=found[0], numbered=False)
        return replace(column, meaning=meaning, date=(line, column.index))

    return [dated(column) for column in columns]


def _under(above: Meaning, part: Meaning, label: str, *, is_own: bool) -> Meaning:
    """A label's meaning, under the labels above it. One that is not the column's own reached it from the left."""
    if part.field == "thickness_mm" and above.field in ("unused", "nominal_mm", "loss_mm", *AVERAGES) and not is_own:
        return above
    field = part.field or above.field
    if above.field == "loss_mm" and not names_a_wall(label):
        field = {"thickness_mm": "loss_mm", "average_mm": "average_loss_mm"}.get(field or "", field)
    elif above.field == "unused" and part.field == "average_mm" and not names_a_wall(label):
        field = "unused"
    elif not part.field and part.is_across and above.field not in ("unused", *ACROSS, *AVERAGES):
        field = None
    return replace(above.overlaid(part), field=field)


def _is_of_no_use(meaning: Meaning) -> bool:
    """The last survey's figures, or what its unit shows to be something else: a potential, a span's length."""
    is_share_lost = (meaning.field, meaning.unit) == ("loss_mm", "%")
    if (
        meaning.field in (*READINGS, *AVERAGES)
        and meaning.unit not in (None, "回", *units.MILLIMETRES)
        and not is_share_lost
    ):
        return True
    return meaning.is_past or (meaning.field in ("block", "span") and bool(meaning.unit))


def _without_doubtful_twins(columns: list[Column]) -> list[Column]:
    """A header that is only half understood gives way to one that is wholly."""
    certain = {column.meaning.field for column in columns if not column.meaning.half_known}
    return [
        replace(c, meaning=Meaning()) if c.meaning.half_known and c.meaning.field in certain else c for c in columns
    ]


def side_by_side(columns: list[Column], words: Vocabulary) -> list[list[Column]]:
    """The columns of each table under one header. A new one starts where the labels come round again."""
    groups: list[list[Column]] = [[]]
    for column in columns:
        current, field = groups[-1], column.meaning.field
        is_key = field not in (None, "unused") and (field not in words.values or field in words.anchors)
        if is_key and any((each.label, each.meaning) == (column.label, column.meaning) for each in current):
            last = max(at for at, each in enumerate(current) if each.meaning.field in (field, *words.values))
            gap = next((at + 1 for at in range(last, len(current)) if not current[at].label), len(current))
            groups[-1:] = [current[:gap], current[gap:]]
        groups[-1].append(column)
    first = [column.label for column in groups[0] if column.label]
    if any(sum(column.label in first for column in group) < 2 for group in groups[1:]):
        return [columns]
    return [groups[0], *(_shared_keys(groups[0], group, words) + group for group in groups[1:])]


def _shared_keys(first: list[Column], group: list[Column], words: Vocabulary) -> list[Column]:
    """The columns at the far left, such as the date, that are not repeated and so hold for every table."""
    labels, fields = {column.label for column in group if column.label}, {column.meaning.field for column in group}
    start = next(at for at, column in enumerate(first) if column.label in labels and column.meaning.field)
    return [column for column in first[:start] if column.meaning.field not in (None, *fields, *words.values)]
