"""The commands for one berth: `forces` and `assess`."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import BerthFile, Json, Lang, Language, Out, Report, Seed, Year
from pierrel_bayes.report import sentences
from pierrel_bayes.report.words import Words, beta_text
from pierrel_bayes.support.defaults import BASIS, DEFAULT_OUT, DEFAULT_SEED
from pierrel_bayes.support.files import safe_stem


class Method(StrEnum):
    """The Monte Carlo methods."""

    conditional = "conditional"
    plain = "plain"


def forces(
    berth: BerthFile, age: Annotated[int, typer.Option(help="Years since it was built.")] = 0, as_json: Json = False
) -> None:
    """Solve the frame at characteristic values, and make the code check."""
    import pierrel_bayes as pb

    result = pb.forces(pb.load_berth(berth), age=age)
    if as_json:
        console.print_json(result.to_dict())
        return
    console.say(f"{result.name} at age {age}" + (f", corroded at {result.corrosion}" if age else ""))
    console.say(f"Berthing force {result.berthing_force_kn:.1f} kN; γS {result.gamma_s}, γR {result.gamma_r}\n")
    lines = [
        [str(row.row), *["-"] * 5, "rusted through"]
        if row.at is None
        else [
            str(row.row),
            *(f"{value:.1f}" for value in (row.moment_knm, row.axial_kn, row.stress_mpa, row.at.level_m)),
            f"{row.ratio:.3f}",
            "passes" if row.passes else "FAILS",
        ]
        for row in result.rows
    ]
    headers = ["row", "head moment kN·m", "axial kN", "stress MPa", "at level m", "ratio", "code check"]
    console.print_table(headers, lines)


def assess(
    berth: BerthFile,
    year: Year = None,
    prior_only: Annotated[bool, typer.Option("--prior-only", help="Ignore every record and test.")] = False,
    method: Annotated[Method | None, typer.Option(help="plain is the papers' own Monte Carlo.")] = None,
    timeline: Annotated[bool, typer.Option(help="Also give β as it was known at each earlier date.")] = True,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    report: Report = True,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Update a berth from its records, and give β for ages 0 to 100."""
    import pierrel_bayes as pb

    described = pb.load_berth(berth)
    if method is not None:
        described = described.replace(analysis={"method": method.value})
    with console.progress_bar() as progress:
        result = pb.assess(described, year=year, seed=seed, prior_only=prior_only, timeline=timeline, progress=progress)
        files = {"Result": result.save(out / f"{safe_stem(result.name)}.nc")}
        if report:
            files["Report"] = pb.write_report(result, out, lang=lang.value, progress=progress)
    facts = result.to_dict()
    console.warn(facts["warnings"])
    if as_json:
        console.print_json(facts)
        return
    _summarise(facts)
    for label, file in files.items():
        console.say(f"{label}: {file}")


def _summarise(facts: dict[str, Any]) -> None:
    words, curve, span = Words("en"), facts["curve"], facts["threshold_year_range"]
    console.say(facts["name"] + " (synthetic records)" * facts["synthetic"] + " - POOR FIT" * facts["flagged"])
    console.say("\n".join(sentences.berth_answer(facts, words)))
    console.say(f"β is for {BASIS}.\n")
    notes = {
        "Threshold year, 5 to 95 %": f"{words.year(span['q05'])} to {words.year(span['q95'])}",
        "Governs": f"{sentences.place_text(facts['governing'], words)}, at {facts['governing']['level_m']:+.1f} m",
        "Code check first fails": words.year(facts["code_check_year"]),
        "Fender overrun per berthing": sentences.chance_text(facts["fender_overrun"], words),
        "Rests on": ", ".join(f"{name}: {source}" for name, source in facts["evidence"].items()),
    }
    for label, note in notes.items():
        console.say(f"{label + ':':29}{note}")
    others = [name for name in ("series", "design", "annual", "cumulative", "survived", "seismic") if name in curve]
    ages = sorted({*curve["age"][::10], facts["year"] - curve["year"][0]})
    lines = [
        [
            str(curve["year"][age]),
            str(age),
            beta_text(curve["beta"][age], curve["beta_bound"][age]),
            "-" if curve["beta_bound"][age] else f"{curve['beta_se'][age]:.3f}",
            f"{beta_text(curve['beta_low'][age])} to {beta_text(curve['beta_high'][age])}",
            *(beta_text(curve[name][age], curve[f"{name}_bound"][age]) for name in others),
        ]
        for age in ages
    ]
    console.say()
    console.print_table(["year", "age", "β", "error", "5–95 %", *others], lines)
    console.say()


COMMANDS = (forces, assess)
