"""The command `survey`."""

from itertools import groupby
from typing import Annotated

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import BerthFile, Json, Lang, Language, Out, Seed, Year
from pierrel_bayes.support.defaults import DEFAULT_OUT, DEFAULT_SEED
from pierrel_bayes.support.messages import Message, labelled


def survey(
    berth: BerthFile,
    piles: Annotated[int, typer.Option(metavar="N", min=1, help="How many piles can be measured.", show_default=False)],
    year: Year = None,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Choose which piles and levels to measure next, and write the divers' order with a blank sheet."""
    import pierrel_bayes as pb
    from pierrel_bayes.report.divers import REASONS, sheet_of

    with console.progress_bar() as progress:
        result = pb.assess(berth, year=year, seed=seed, out=out, progress=progress)
        order = pb.survey(result, piles=piles)
        page = pb.write_report(order, out, lang=lang.value)
    console.warn(order.warnings)
    if as_json:
        console.print_json(order.to_dict() | {"order": str(page), "sheet": str(sheet_of(page))})
        return
    lines = [
        [pile, result.berth.worded(REASONS[reason]), " / ".join(f"{spot['level_m']:+.2f}" for spot in spots), str(row)]
        for (row, pile, reason), spots in groupby(order.spots, lambda spot: (spot["row"], spot["pile"], spot["reason"]))
    ]
    headers = [Message("Pile"), Message("Why"), Message("Level on chart datum (m)"), Message("Row")]
    console.print_table(list(map(result.berth.worded, headers)), lines, text_columns=3)
    console.say(
        "", labelled(Message("Divers' order"), str(page)), labelled(Message("Blank sheet"), str(sheet_of(page)))
    )


COMMANDS = (survey,)
