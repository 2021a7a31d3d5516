"""The command `allowable`."""

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import BerthFile, Json, Seed, Year
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.messages import Message


def allowable(berth: BerthFile, year: Year = None, seed: Seed = DEFAULT_SEED, as_json: Json = False) -> None:
    """Give the greatest surcharge and ship that a berth can still take, by year."""
    from pierrel_bayes.components.piles.allowable import allowable
    from pierrel_bayes.report.work_words import restriction_text

    with console.progress_bar() as progress:
        found = allowable(berth, year=year, seed=seed, progress=progress)
    if as_json:
        console.print_json(found.to_dict())
    else:
        now = found.years[0]
        console.say(
            found.name,
            Message("In {year} it is under a limit. {advice}", year=now.year, advice=restriction_text(now))
            if now.restricted
            else Message("In {year} it needs no restriction.", year=now.year),
            Message(
                "Each load below holds with the other as it is: {kpa:g} kPa, and {dwt:,.0f} DWT. "
                "A dash means that none will do.",
                kpa=now.present_surcharge_kpa,
                dwt=now.present_dwt,
            ),
            "",
        )
        lines = [
            [
                str(loads.year),
                Message("needed") if loads.restricted else Message("not needed"),
                "-" if loads.surcharge_kpa is None else f"{loads.surcharge_kpa:.1f}",
                "-" if loads.dwt is None else f"{loads.dwt:,.0f}",
            ]
            for loads in found.years
        ]
        headers = [
            Message("Year"),
            Message("Restriction"),
            Message("Greatest surcharge (kPa)"),
            Message("Greatest ship (DWT)"),
        ]
        console.print_table(headers, lines, text_columns=2)
    console.warn(found.warnings)
