"""`pierrel seismic`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import Json, Out, Seed, Year
from pierrel_bayes.report.words import Words, beta_text
from pierrel_bayes.support.defaults import DEFAULT_OUT, DEFAULT_SEED
from pierrel_bayes.support.files import bundled, safe_stem

SeismicBerth = Annotated[
    Path | None,
    typer.Argument(metavar="[BERTH]", help="A berth file with a seismic table.", show_default="the bundled example"),
]


def seismic(
    berth: SeismicBerth = None,
    year: Year = None,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    as_json: Json = False,
) -> None:
    """Make the three motions to analyse, and give the seismic β by year."""
    import pierrel_bayes as pb
    from pierrel_bayes.report.style import save_figure

    if berth is None:
        berth = bundled("models/seismic/wharf.toml")
        console.complain(f"No file was given, so this is the bundled example: {berth}")
    with console.progress_bar() as progress:
        result = pb.assess_seismic(berth, year=year, seed=seed, progress=progress)
        files = result.write_motions(out)
        chart = save_figure(pb.plot_seismic(result), out / f"{safe_stem(result.assessment.name)}-seismic.png")
    facts = result.to_dict()
    for motion in facts["motions"]:
        motion["file"] = str(files[motion["case"]])
    console.warn(facts["warnings"])
    if as_json:
        console.print_json(facts)
    else:
        _show(facts)
        console.say(f"Chart: {chart}")


def _show(facts: dict[str, Any]) -> None:
    console.say(facts["name"] + " (synthetic records)" * facts["synthetic"] + " - POOR FIT" * facts["flagged"])
    console.say(
        f"Seismic β in {facts['year']}: {beta_text(facts['beta'], facts['beta_bound'])}. "
        f"Threshold {beta_text(facts['threshold_beta'])}; threshold year: {Words('en').year(facts['threshold_year'])}."
    )
    console.say(f"{facts['basis']}\n")
    lines = [[m["case"], m["file"], f"{m['peak_m_s2']:.2f}", f"{m['position']:+.2f}"] for m in facts["motions"]]
    console.print_table(["motion", "file", "peak m/s²", "x'"], lines, text_columns=2)
    for law in facts["moments_knm"]:
        console.say(
            f"Moment in row {law['row'] or 'any'}: lognormal, mean {law['mean']:,.0f} and sd {law['sd']:,.0f} kN·m."
        )
    if error := facts["linear_check"]["error"]:
        console.say(
            f"\nOn the linear frame, three analyses against all {facts['family']['count']}: "
            f"mean {error['mean']:+.1%}, sd {error['sd']:+.1%}, 95 % point {error['q95']:+.1%}."
        )


COMMANDS = (seismic,)
