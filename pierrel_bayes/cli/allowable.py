"""The command `allowable`."""

from typing import TYPE_CHECKING

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import BerthFile, Json, Seed, Year
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.steelwork.allowable import Allowable


def allowable(berth: BerthFile, year: Year = None, seed: Seed = DEFAULT_SEED, as_json: Json = False) -> None:
    """Give the greatest surcharge and ship that a berth can still take, by year."""
    import pierrel_bayes as pb

    with console.progress_bar() as progress:
        found = pb.allowable(berth, year=year, seed=seed, progress=progress)
    if as_json:
        console.print_json(found.to_dict())
    else:
        _show(found)
    console.warn(found.warnings)


def _show(found: "Allowable") -> None:
    from pierrel_bayes.report.work_words import restriction_text

    now = found.years[0]
    standing = Message("In {year} it needs no restriction.", year=now.year)
    if now.restricted:
        standing = Message("In {year} it is under a limit. {advice}", year=now.year, advice=restriction_text(now))
    headers = [Message("Year"), Message("Restriction"), Message("Greatest surcharge (kPa)")]
    present = Message(
        "The surcharge is now {kpa:g} kPa. A dash means that none will do.", kpa=now.present_surcharge_kpa
    )
    if now.present_dwt is not None:
        headers.append(Message("Greatest ship (DWT)"))
        present = Message(
            "Each load below holds with the other as it is: {kpa:g} kPa, and {dwt:,.0f} DWT. "
            "A dash means that none will do.",
            kpa=now.present_surcharge_kpa,
            dwt=now.present_dwt,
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
    console.say(found.name, standing, present, "")
    console.print_table(headers, [line[: len(headers)] for line in lines], text_columns=2)
