"""The choice of piles to measure, the divers' order, and the blank sheet that comes back."""

from functools import cache

import openpyxl
import pandas as pd
import pytest

import pierrel_bayes as pb
from tests.builders import pierrel, rusting, strict_json, survey, uncertain, write_berth

BLOCKS = [{"names": ["1BL"], "frames": 6}, {"names": ["2BL"], "frames": 6, "rows": [{"thickness_mm": 9.0}] * 3}]
QUAY = uncertain(blocks=BLOCKS, analysis={"posterior_draws": 1000})


@cache
def surveyed_in_its_stout_block():
    readings, _ = survey(QUAY, years=(2020,), piles_per_row=3)
    readings["pile"] = "1BL/" + readings["row"].map(dict(enumerate("ABC", 1))) + "-" + readings["pile"].str[-1]
    return pb.assess(QUAY, year=2026, thickness=readings[readings["level_m"] < 0])


def test_the_order_goes_to_the_weak_block_reads_unread_zones_and_returns_to_some_piles():
    result = surveyed_in_its_stout_block()
    spots, before = pb.survey(result, piles=8).table, result.records("thickness")
    piles = spots.drop_duplicates("pile")
    again = piles["pile"].isin(before["pile"])
    assert (len(piles), again.sum()) == (8, 2)
    assert set(piles.loc[~again, "block"]) == {"2BL"}
    assert set(spots["zone"]) == set(QUAY.exposed_zones)
    assert all(QUAY.zone_at(x.row, x.level_m) == x.zone for x in spots.itertuples())
    old = set(zip(before["pile"], before["level_m"], strict=True))
    assert all((x.pile, x.level_m) in old for x in spots.itertuples() if x.reason == "again" and x.level_m < 0)


def test_the_order_spreads_over_like_blocks_even_where_every_pile_is_past_saving():
    spent = uncertain("none", built=1950, blocks=[{"names": ["1BL", "2BL", "3BL"], "frames": 5}])
    piles = pb.survey(spent, piles=9, year=2026).table.drop_duplicates("pile")
    assert piles["block"].value_counts().between(2, 4).sum() == 3


def test_more_piles_than_there_are_gives_each_once_and_says_so():
    order = pb.survey(surveyed_in_its_stout_block(), piles=500)
    assert order.table.groupby("pile")["zone"].agg(lambda own: own.is_unique).tolist() == [True] * 36
    assert "only 36 piles" in order.warnings[0]


@pytest.mark.parametrize(("berth", "piles"), [(QUAY, 0), (rusting("Known", 0.02), 4)])
def test_an_order_that_can_settle_nothing_is_refused(berth, piles):
    with pytest.raises(pb.InputError):
        pb.survey(berth, piles=piles)


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_filled_sheet_is_read_as_it_is_and_is_never_written_over(tmp_path, lang):
    order = pb.survey(surveyed_in_its_stout_block(), piles=4)
    pb.write_report(order, tmp_path, lang=lang)
    [file] = tmp_path.glob("*-sheet.xlsx")
    book = openpyxl.load_workbook(file)
    for line in book.active.iter_rows(min_row=2):
        line[0].value, line[5].value = pd.Timestamp("2026-06-01"), 8.1
    book.save(file)
    filled = file.read_bytes()
    berth = write_berth(tmp_path / "quay.toml", QUAY.replace(inspections={"thickness": [file.name]}))
    table = pb.read_records(pb.load_berth(berth)).thickness
    assert table.groupby(["pile", "level_m"]).size().to_dict() == {(x["pile"], x["level_m"]): 4 for x in order.spots}
    pb.write_report(order, tmp_path, lang=lang)
    assert file.read_bytes() == filled


def test_the_command_writes_the_order_with_every_pile_named(tmp_path):
    done = pierrel("survey", write_berth(tmp_path / "quay.toml", QUAY), "--piles", 3, "--json", cwd=tmp_path)
    found = strict_json(done.stdout)
    page = (tmp_path / found["order"]).read_text(encoding="utf-8")
    assert len(names := {spot["pile"] for spot in found["spots"]}) == 3
    assert all(name in page for name in names)
    assert (tmp_path / found["sheet"]).is_file()
