"""Write the demo port into `data/demo/`, and its truth into `data/demo-truth.json`.

Every survey, boring and log is synthetic. So are the mill sheets, but for those of North 1, which are the 42
yield stresses of NILIM Technical Note 1216. The frames are study sections of Technical Note 931, but
for the raked one and the quay, which are made up.

Run: python data/make_demo.py
"""

import json
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from pierrel_bayes import synthetic
from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.model import overlay
from pierrel_bayes.berth.toml import read_toml
from pierrel_bayes.components.deck.chloride import chloride_kg_m3
from pierrel_bayes.support.seeds import stream

DATA = Path(__file__).parent
SEED = 931
SPLASH_TO_LOW_WATER = ["splash", "tidal", "low_water"]
QUAY, RAKED = "quays/starter.toml", "raked-wharf.toml"
PROTECTED = {"corrosion": {"protection": "protected"}}


@dataclass(frozen=True)
class Story:
    """A berth, and what is true of it. `rates` are in mm a year, from the splash zone down."""

    name: str
    note: str
    section: int | str  # a study section, or a file under models/
    built: int
    rates: tuple[float, ...]
    surveys: tuple[int, ...] = ()
    form: str = "csv"
    keys: dict[str, Any] = field(default_factory=dict)
    lives: tuple[float, ...] | None = None
    steel: str = ""
    mean_yield_mpa: float = 282
    mean_n: float | None = None
    more_wall_mm: float = 3.5  # than the study section has, so that it passes today's code check as built


def protected_in(year: int, lining_years: int = 30, anode_years: int = 30) -> dict[str, Any]:
    """The usual protection: a lining down to just under low water, and anodes below it."""
    return {
        "coatings": [{"year": year, "zones": SPLASH_TO_LOW_WATER, "life_years": lining_years}],
        "cathodic_protection": [{"year": year, "anode_life_years": anode_years}],
    }


STORIES = (
    Story("North 1", "Section 1 as published, slighter than today's check asks; with 42 published mill sheets.",
          1, 1995, (0.045, 0.035, 0.04, 0.025, 0.015), (2010, 2024),
          keys=PROTECTED | {"fender": {"overload_ratio": 1.59}}, steel="published", mean_n=6, more_wall_mm=0),
    Story("North 2", "Protected from new. Every surveyed pile is traced to its heat, and its deck is cored.", 3, 1992,
          (0.03, 0.025, 0.025, 0.02, 0.015), (2023,), "wide", PROTECTED | {"concrete": {"cement": "slag"}},
          steel="traced", mean_yield_mpa=300),
    Story("North 3", "Lined and fitted with anodes from new, and never surveyed.", 3, 2012,
          (0.15, 0.1, 0.12, 0.06, 0.02), keys=protected_in(2012)),
    Story("East 1", "Its coating failed early.", 3, 2008, (0.2, 0.15, 0.12, 0.06, 0.02), (2016, 2024), "wide",
          protected_in(2008, lining_years=20), lives=(13, 30)),
    Story("East 2", "Bare steel, with fast loss just under low water. The owner has a scheme for it.", 3, 2011,
          (0.08, 0.07, 0.2, 0.05, 0.02), (2017, 2025), "cp932", {"schemes": [{
              "name": "Line East 2 in 2030", "cathodic_protection": [{"year": 2030, "anode_life_years": 50}],
              "repairs": [{"year": 2030, "kind": "lining", "method": "mortar", "zones": SPLASH_TO_LOW_WATER}]}]}),
    Story("South 3", "Four blocks on two makes of pile, graded by eye, in softer ground than its design assumed.", 8,
          1988, (0.04, 0.035, 0.035, 0.025, 0.02), (2021,), mean_n=8, keys=PROTECTED | {"blocks": [
              {"names": ["1BL", "2BL"], "frames": 5},
              {"names": ["3BL", "4BL"], "frames": 5, "rows": [{"diameter_mm": 750, "thickness_mm": 17.0}] * 4}]}),
    Story("West 1", "A sheet-pile quay. Its anodes lapsed early, as the potentials show.", QUAY, 1990,
          (0.04, 0.04, 0.13, 0.07, 0.02), (2012, 2024), "along", lives=(19,), keys={
              "cathodic_protection": [{"year": 2000, "anode_life_years": 30}],
              "loads": {"mooring": {"traction_kn": 250}}, "ties": {"diameter_mm": 42}}),
    Story("West 2", "A crane berth with a coupled pair of raked piles.", RAKED, 1996, (0.03, 0.02, 0.03, 0.02, 0.015),
          (2023,), keys=PROTECTED | {"loads": {"crane": {
              "horizontal_kn": 80, "rails": [{"x_m": 2.0, "vertical_kn": 470}, {"x_m": 10.0, "vertical_kn": 330}]}}}),
)  # fmt: skip

PORT = """# A synthetic port. Its prices are left out, so that the plan shows how example costs are marked.
format = 1
name = "Demo port"

[[methods]]
name = "petrolatum"

[[other_works]]
name = "Paving at South 3"
year = 2030
cost = 20_000_000

[defaults]
synthetic = true
economics = { frames = 20 }
"""
PILES_PER_ROW, SURVEYED_FRAMES = 20, (3, 10, 17)
SURVEYED_PANELS = (2, 6, 11, 15, 20)


def berth_keys(story: Story) -> dict[str, Any]:
    """The story's frame. A study section gets a higher deck's tides, thicker walls and an earthquake."""
    file = f"sections/section-{story.section:02}.toml" if isinstance(story.section, int) else story.section
    keys = {
        key: value
        for key, value in read_toml(DATA.parent / "models" / file).items()
        if key not in ("corrosion", "note", "inspections", "methods")
    }
    own: dict[str, Any] = {"name": story.name, "built": story.built}
    if isinstance(story.section, int):
        own |= {"site": {"hwl_m": 0.6, "lwl_m": 0.0}, "ship": {"gt": round(0.6 * keys["ship"]["dwt"])}}
        own |= {"loads": {"earthquake": {"coefficient": 0.1}}}
        own |= {
            "rows": [row | {"thickness_mm": round(row["thickness_mm"] + story.more_wall_mm, 1)} for row in keys["rows"]]
        }
    head = {"format": 1, "name": "", "note": f"Synthetic. {story.note}", "built": 0}
    return overlay(overlay(head | keys, own), story.keys)


def write_survey(readings: pd.DataFrame, stem: Path, form: str) -> Path:
    """One survey, as a tidy CSV, a Japanese CSV with era dates, or a workbook with positions across."""
    year = readings["date"].dt.year.iloc[0]
    era = f"令和{year - 2018}年7月1日" if year >= 2019 else f"平成{year - 1988}年7月1日"
    if form == "csv":
        file = stem.with_suffix(".csv")
        readings[["date", "pile", "row", "level_m", "position", "thickness_mm"]].to_csv(file, index=False)
    elif form == "along":
        file = stem.with_suffix(".csv")
        # Two neighbouring sheets are read near the middle of each panel.
        is_second = readings["position"].isin(synthetic.POSITIONS[2:])
        distance_m = 5 * readings["pile"].str[-2:].astype(int) - 3 + is_second
        flange = np.where(readings["position"].isin(synthetic.POSITIONS[::2]), "凸部", "凹部")
        table = readings.assign(distance_m=distance_m, flange=flange).pivot_table(
            "thickness_mm", ["distance_m", "level_m"], "flange", sort=False
        )
        table = table.rename_axis(["起点からの距離(m)", "標高(m)"]).add_prefix("現有肉厚(mm) ").reset_index()
        table.insert(0, "測定日", era)
        file.write_text(
            "鋼矢板肉厚測定結果（合成データ）\n\n" + table.to_csv(index=False, lineterminator="\n"), encoding="utf-8"
        )
    elif form == "cp932":
        file = stem.with_suffix(".csv")
        columns = {"測定日": era, "杭番号": readings["pile"], "列": readings["row"]}
        columns |= {"標高": readings["level_m"].map("D.L.{:+.2f}m".format), "測定位置": readings["position"]}
        table = pd.DataFrame(columns | {"現有肉厚(mm)": readings["thickness_mm"].where(~readings["hole"], "孔")})
        text = "鋼管杭肉厚測定結果（合成データ）\n\n" + table.to_csv(index=False, lineterminator="\n")
        file.write_bytes(text.replace("\n", "\r\n").encode("cp932"))
    else:
        file = stem.with_suffix(".xlsx")
        wide = readings.pivot_table("thickness_mm", ["pile", "row", "level_m"], "position", sort=False)
        with xlsxwriter.Workbook(file) as book:
            book.set_properties({"created": datetime(year, 7, 1)})
            sheet = book.add_worksheet("肉厚")
            sheet.write_column(0, 0, ["鋼管杭肉厚測定結果（合成データ）"])
            for column, header in enumerate(["測定日", "杭番号", "列", "標高(m)"]):
                sheet.merge_range(2, column, 3, column, header)
            sheet.merge_range(2, 4, 2, 8, "現有肉厚(mm)")
            sheet.write_row(3, 4, ["北", "東", "南", "西", "平均"])
            for line, (place, walls_mm) in enumerate(wide.iterrows(), 4):
                sheet.write_row(line, 0, [era, *place, *walls_mm, round(walls_mm.mean(), 2)])
    return file


def mill_sheets(story: Story, piles: list[tuple[int, str]], rng: np.random.Generator) -> pd.DataFrame:
    """A sheet for each pile, two piles to a heat."""
    if story.steel == "published":
        return pd.read_csv(DATA / "published" / "mill-sheets.csv")
    heat = np.arange(len(piles)) // 2
    sheets = pd.DataFrame({"heat": [f"H{101 + h}" for h in heat]})
    sheets["yield_mpa"] = rng.normal(story.mean_yield_mpa, 15, len(piles)).round().astype(int)[heat]
    rows, names = zip(*piles, strict=True)
    return sheets.assign(pile=names, row=rows) if story.steel == "traced" else sheets


def true_corrosion(story: Story, berth: Berth, rng: np.random.Generator) -> synthetic.TrueCorrosion:
    """Of the piles that are surveyed."""
    truth = synthetic.true_corrosion(
        berth, rng, piles_per_row=PILES_PER_ROW, rates_mm_per_year=story.rates, lives_years=story.lives
    )
    surveyed = SURVEYED_PANELS if story.section == QUAY else SURVEYED_FRAMES
    truth.ring_factors = {key: each for key, each in truth.ring_factors.items() if int(key[1][-2:]) in surveyed}
    return truth


def anode_inspections(story: Story, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Potentials at six points every four years, and three anodes weighed once."""
    assert story.lives is not None
    fitted = story.keys["cathodic_protection"][0]["year"]
    years = np.repeat(np.arange(fitted + 5, 2026, 4), 6)
    potential_mv = np.where(years - fitted < story.lives[0], -1000, -680) + rng.normal(0, 20, len(years))
    potentials = pd.DataFrame({"date": [f"{year}-06-01" for year in years], "potential_mv": potential_mv.round()})
    left_kg = 120 * (1 - 13 / story.lives[0] * rng.normal(1, 0.08, 3))
    return potentials, pd.DataFrame(
        {"date": f"{fitted + 13}-06-01", "mass_kg": left_kg.round(1), "initial_mass_kg": 120}
    )


def in_blocks(readings: pd.DataFrame, berth: Berth) -> pd.DataFrame:
    """The same losses, on piles that are named by their block and have its wall."""
    places = [(block, frame) for block in berth.all_blocks for frame in range(1, (block.frames or 0) + 1)]
    names, more_mm = [], []
    for pile, row in zip(readings["pile"], readings["row"], strict=True):
        block, frame = places[int(pile[-2:]) - 1]
        names.append(f"{block.name}/{'ABCD'[row - 1]}-{frame}")
        more_mm.append(block.rows[row - 1].thickness_mm - berth.rows[row - 1].thickness_mm)
    return readings.assign(pile=names, thickness_mm=(readings["thickness_mm"] + more_mm).round(2))


def visual_grades(berth: Berth, rng: np.random.Generator) -> pd.DataFrame:
    """Sound steel on every pile, and beams that have begun to crack."""
    lines = []
    for block in berth.all_blocks:
        for frame in range(1, (block.frames or 0) + 1):
            lines += [(block.name, "pile_steel", f"{row}-{frame}", "", "d") for row in "ABCD"]
            lines.append((block.name, "beam", "", f"G{frame}", rng.choice(list("bcd"), p=[0.2, 0.4, 0.4])))
    return pd.DataFrame(lines, columns=["block", "item", "pile", "member", "grade"]).assign(date="2025-07-01")


def cores(berth: Berth, rng: np.random.Generator) -> pd.DataFrame:
    """Three cores from beams and three from slabs, in slices of 20 mm, of a concrete whose D is about 0.2 cm²/year."""
    lines = []
    for number, (member, surface_kg_m3) in enumerate([("beam", 11.0)] * 3 + [("slab", 6.5)] * 3, 1):
        core = {"diffusion": rng.lognormal(np.log(0.2), 0.5), "surface": rng.lognormal(np.log(surface_kg_m3), 0.25)}
        for top_mm in range(0, 100, 20):
            found = chloride_kg_m3(top_mm + 10, 2023.5 - berth.built, **core, initial=0.15) * rng.lognormal(0, 0.12)
            lines.append((f"C{number}", member, f"{top_mm}-{top_mm + 20}", round(found, 2)))
    return pd.DataFrame(lines, columns=["core", "member", "depth_mm", "chloride_kg_m3"]).assign(date="2023-07-01")


def write_berth(story: Story, folder: Path) -> dict[str, Any]:
    """Write one berth and its records; return its truth."""
    keys, rng, stem = berth_keys(story), stream(SEED, story.name), story.name.lower().replace(" ", "-")
    berth = Berth.from_dict(keys)
    truth = true_corrosion(story, berth, rng)
    files: dict[str, list[Path]] = {}

    def write(kind: str, label: str, table: pd.DataFrame) -> None:
        files[kind] = [folder / "records" / f"{stem}-{label}.csv"]
        table.to_csv(files[kind][0], index=False)

    if story.surveys:
        readings = synthetic.thickness_surveys(berth, truth, story.surveys, rng)
        readings = in_blocks(readings, berth) if berth.blocks else readings
        files["thickness"] = [
            write_survey(survey, folder / "records" / f"{stem}-synthetic-survey-{year}", story.form)
            for year, survey in readings.groupby(readings["date"].dt.year)
        ]
    if story.steel:
        label = "published-mill" if story.steel == "published" else "synthetic-mill"
        write("mill_sheets", label, mill_sheets(story, list(truth.ring_factors), rng))
    if story.mean_n:
        write("borings", "synthetic-borings", synthetic.borings(berth, {"sand": story.mean_n}, rng, holes=2))
    if berth.blocks:
        write("grades", "synthetic-grades", visual_grades(berth, rng))
    if "concrete" in keys:
        write("chloride", "synthetic-cores", cores(berth, rng))
    if story.lives and not berth.coatings:
        for kind, table in zip(("potentials", "anodes"), anode_inspections(story, rng), strict=True):
            write(kind, f"synthetic-{kind}", table)
    if files:
        keys["inspections"] = {kind: [f"records/{file.name}" for file in paths] for kind, paths in files.items()}
    (folder / f"{stem}.toml").write_text(synthetic.berth_file_text(keys), encoding="utf-8")
    return {
        "rates_mm_per_year": dict(zip(ZONES, story.rates, strict=True)),
        "lives_years": story.lives,
        "mean_n": story.mean_n,
    }


def main(folder: Path = DATA / "demo") -> None:
    """Write the port."""
    (folder / "records").mkdir(parents=True, exist_ok=True)
    (folder / "port.toml").write_text(PORT, encoding="utf-8")
    truths = {story.name: write_berth(story, folder) for story in STORIES}
    folder.with_name("demo-truth.json").write_text(json.dumps(truths, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
