"""One survey, written in a layout, a format and an encoding that are drawn at random."""

import datetime
from dataclasses import dataclass
from itertools import groupby, zip_longest
from random import Random

import pandas as pd

from tests.records.sheets import write_csv, write_xlsx

NOMINAL_MM = 12.0
LABELS = {
    "date": ["date", "Survey date", "測定日", "調査年月日", "測定日 Date", "今回調査日"],
    "block": ["Block", "ブロック", "工区", "区画"],
    "pile": ["pile", "Pile No.", "杭番号", "杭Ｎｏ．", "杭番号/Pile"],
    "row": ["row", "列", "杭列 Row"],
    "level": ["level_m", "Elevation (m)", "標高(m)", "標高", "水深(m)"],
    "side": ["position", "測定位置", "方向"],
    "wall": ["thickness_mm", "Wall thickness", "肉厚(mm)", "現有肉厚", "今回肉厚(mm)", "肉厚 Thickness (mm)", "測定値"],
    "loss": ["loss_mm", "腐食量(mm)", "減肉量", "測定値(mm)"],
}
DATES = [
    lambda day: day.isoformat(),
    lambda day: f"令和{day.year - 2018}年{day.month}月{day.day}日",
    lambda day: f"R{day.year - 2018}.{day.month}.{day.day}",
    lambda day: f"{day:%d/%m/%Y}",
    lambda day: (day - datetime.date(1899, 12, 30)).days,
]
LEVELS = [lambda m: m, lambda m: f"D.L.{m:+}", lambda m: f"▲{-m}" if m < 0 else m, lambda m: f"{100 * m:.0f}cm"]
FIGURES = [
    lambda mm: mm,
    lambda mm: f"{mm}mm",
    lambda mm: str(mm).translate(str.maketrans("0123456789.", "０１２３４５６７８９．")),
]


@dataclass
class Written:
    file: object
    # Sorted: date, pile, row, level and wall.
    truth: list[tuple]


def written(folder, seed):
    rng = Random(seed)
    style = _Style(rng)
    rings = _rings(rng, style)
    tables = [
        style.table(list(part)) for _, part in groupby(rings, lambda ring: ring[style.split] if style.split else 0)
    ]
    sheets = _arranged(tables, rng)
    truth = [
        (str(ring["date"]), "/".join(filter(None, (ring["block"], ring["pile"]))), ring["row"], ring["level"], wall)
        for ring in rings
        for wall in ring["walls"]
        if wall is not None
    ]
    return Written(_saved(folder, sheets, style, rng), sorted(truth))


def _rings(rng, style):
    day = datetime.date(rng.randint(2020, 2025), rng.randint(1, 12), rng.randint(1, 28))
    levels = sorted(rng.sample([0.8, 0.0, -0.5, -1.0, -2.5, -4.0], rng.randint(1, 3)), reverse=True)
    piles = [(rng.choice(["A-{}", "P{}", "{}-1"]).format(n + 1), rng.randint(1, 3)) for n in range(rng.randint(1, 3))]
    return [
        {"date": day, "block": block, "pile": pile, "row": row, "level": level, "walls": _walls(rng, len(style.sides))}
        for block in (["1BL", "2BL"] if style.has_blocks else [""])
        for pile, row in piles
        for level in levels
    ]


def _walls(rng, count):
    return [None if side and rng.random() < 0.1 else rng.randint(70, 114) / 10 for side in range(count)]


class _Style:
    """The habits of whoever typed the sheet."""

    def __init__(self, rng):
        self.rng = rng
        self.format = rng.choice(["csv"] * 5 + ["xlsx"] * 4 + ["ods"] * (rng.random() < 0.2))
        self.labels = {name: rng.choice(labels) for name, labels in LABELS.items()}
        self.sides = rng.choice([["N", "E", "S", "W"], ["海側", "陸側"], ["1回目", "2回目", "3回目"]])
        self.has_blocks, self.is_loss, self.is_wide, self.merges, self.has_last = (
            rng.random() < p for p in (0.3, 0.25, 0.6, 0.4, 0.2)
        )
        self.split = rng.choice([None, "pile", "block" if self.has_blocks else None])
        self.in_title = {name for name in ("date", self.split) if name and rng.random() < 0.5}
        self.date, self.level, self.figure = map(rng.choice, (DATES, LEVELS, FIGURES))
        if self.format == "xlsx" and rng.random() < 0.4:
            self.level = lambda m: (abs(m), {"num_format": '"D.L.-"0.0' if m < 0 else '"+"0.0"m"'})
        self.keys = [name for name in ("date", "block", "pile", "row") if name not in self.in_title]
        self.keys = [name for name in rng.sample(self.keys, len(self.keys)) if name != "block" or self.has_blocks] + [
            "level"
        ]
        self.has_top, self.has_average, self.has_footer = (rng.random() < 0.5 for _ in range(3))

    def cell(self, ring, name):
        return {"date": self.date, "level": self.level}.get(name, lambda value: value)(ring[name])

    def reading(self, wall):
        if wall is None:
            return self.rng.choice(
                ["", "-", "欠測", "被覆"] + [(3.1, {"font_strikeout": True})] * (self.format == "xlsx")
            )
        return self.figure(round(NOMINAL_MM - wall, 1) if self.is_loss else wall)

    def table(self, rings):
        titles = [["腐食量一覧表" if self.is_loss else "肉厚測定結果"], [f"元厚:{NOMINAL_MM}mm"]]
        titles += [[f"{self.labels[name]}:{self.cell(rings[0], name)}"] for name in sorted(self.in_title)]
        lines = [
            line for index, ring in enumerate(rings) for line in self.lines(ring, rings[index - 1] if index else None)
        ]
        footer = [["平均", *[""] * len(self.keys), 9.9], ["※測定は超音波厚さ計による"]] * self.has_footer
        return [*titles, *self.header(), *lines, *footer]

    def header(self):
        keys, figure = [self.labels[name] for name in self.keys], self.labels["loss" if self.is_loss else "wall"]
        last = ["前回肉厚"] * self.has_last
        if not self.is_wide:
            return [[*keys, self.labels["side"], figure, *last]]
        across = [*self.sides, *["平均"] * self.has_average]
        if not self.has_top:
            return [[*keys, *across, *last]]
        return [[*keys, figure, *[""] * (len(across) - 1), *last], [*[""] * len(keys), *across]]

    def lines(self, ring, before):
        keys, last = [self.cell(ring, name) for name in self.keys], [11.9] * self.has_last
        if self.merges and before and (before["block"], before["pile"]) == (ring["block"], ring["pile"]):
            keys[:-1] = [""] * (len(keys) - 1)
        if self.is_wide:
            return [[*keys, *map(self.reading, ring["walls"]), *[5.5] * self.has_average, *last]]
        return [
            [*([""] * len(keys) if self.merges and index else keys), side, self.reading(wall), *last]
            for index, (side, wall) in enumerate(zip(self.sides, ring["walls"], strict=True))
        ]


def _arranged(tables, rng):
    """The tables on a sheet each, one under another, or side by side."""
    way, gap = rng.choice(["sheets", "under", "beside"]), rng.randint(0, 2)
    if way == "sheets":
        return tables
    if way == "under":
        return [[line for table in tables for line in [*table, *[[]] * gap]]]
    width = max(len(line) for table in tables for line in table) + gap
    return [
        [
            [cell for part in parts for cell in [*part, *[""] * (width - len(part))]]
            for parts in zip_longest(*tables, fillvalue=[])
        ]
    ]


def _saved(folder, sheets, style, rng):
    margin = [""] * rng.randint(0, 1)
    sheets = [[[*margin, *line] for line in lines] for lines in sheets]
    if style.format == "xlsx":
        return write_xlsx(folder / "survey.xlsx", {f"Sheet{n}": lines for n, lines in enumerate(sheets, 1)})
    lines = [line for lines in sheets for line in lines]
    if style.format == "ods":
        pd.DataFrame(lines).to_excel(folder / "survey.ods", engine="odf", header=False, index=False)
        return folder / "survey.ods"
    separator = rng.choice(",;\t")
    if separator == ";":
        lines = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in line] for line in lines]
    return write_csv(folder / "survey.csv", lines, rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp932"]), separator)
