"""A quay's surveys, as surveyors place them; its dug-out ties; and its form."""

import pytest

import pierrel_bayes as pb
from tests.builders import write_berth
from tests.components.sheet_piles.quays import bare, quay

CLEAN = "date,panel,level_m,position,thickness_mm\n2025-06-10,P1,-0.5,凸,11.1\n2025-06-10,P1,-0.5,凹,11.5\n"
CLEAN += "2025-06-10,P8,-0.5,凸,10.2\n2025-06-10,P8,-0.5,凹,10.6\n"


def readings(folder, text):
    (folder / "survey.csv").write_text(text, encoding="utf-8")
    table = pb.read_records(bare(), thickness=folder / "survey.csv").thickness
    return sorted(zip(table["pile"], table["level_m"], table["thickness_mm"], strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "測定日,距離(m),標高(m),凸部,凹部\n2025-06-10,2,-0.5,11.1,11.5\n2025-06-10,40,-0.5,10.2,10.6\n",
        "測定日,矢板番号,標高(m),凸部,凹部\n2025-06-10,No.3,-0.5,11.1,11.5\n2025-06-10,No.100,-0.5,10.2,10.6\n",
        "date,panel,level_m,outer flange,inner flange\n2025-06-10,2 m,-0.5,11.1,11.5\n2025-06-10,38 m,-0.5,10.2,10.6\n",
    ],
)
def test_a_survey_by_distance_or_by_sheet_gives_the_readings_of_one_by_panel(tmp_path, text):
    assert readings(tmp_path, text) == readings(tmp_path, CLEAN)


def test_a_place_beyond_the_wall_is_refused(tmp_path):
    with pytest.raises(pb.InputError, match="beyond an end of the wall"):
        readings(tmp_path, "date,distance_m,level_m,thickness_mm\n2025-06-10,130,-0.5,11.1\n")


def test_a_name_that_fits_no_panel_is_warned_of(tmp_path):
    lines = [f"2025-06-10,{name},-0.5,11.{n}" for n, name in enumerate(["P1", "P2", "P13", "A-13", "P40"])]
    (tmp_path / "survey.csv").write_text("\n".join(["date,panel,level_m,thickness_mm", *lines]), encoding="utf-8")
    [found] = pb.check(write_berth(tmp_path / "quay.toml", bare(inspections={"thickness": ["survey.csv"]})))["berths"]
    assert any("fit no panel" in warning and "A-13, P40" in warning for warning in found["warnings"])


def with_rods(*diameters_mm):
    dug = [{"date": "2025-06-10", "name": f"T{n}", "diameter_mm": mm} for n, mm in enumerate(diameters_mm)]
    return pb.assess(bare(ties={"readings": dug}), year=2026)


def test_dug_out_rods_replace_the_assumption_and_a_thin_one_is_taken_as_read():
    unread, sound, thin = with_rods(), with_rods(35.6, 35.5, 35.7), with_rods(35.6, 35.5, 27.0)
    checks = [{check.name: check for check in result.checks}["permanent_tie"] for result in (unread, sound, thin)]
    assert [check.rests_on for check in checks] == ["assumed", "measured", "measured"]
    assert checks[2].margin_in(2026) < 0 < checks[0].margin_in(2026) < checks[1].margin_in(2026)
    assert thin.forces().tie.capacity_kn <= 1.02 * quay(ties={"diameter_mm": 27}).ties.capacity_kn


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_form_says_what_the_berth_file_does(tmp_path, lang):
    form = pb.load_berth(pb.init(tmp_path / "form", excel=True, sheet_piles=True, lang=lang)[0]).to_dict()
    text = pb.load_berth(pb.init(tmp_path / "text", sheet_piles=True)[0]).to_dict()
    assert [form[key] for key in ("sheet_piles", "ties", "site", "loads")] == [
        text[key] for key in ("sheet_piles", "ties", "site", "loads")
    ]
