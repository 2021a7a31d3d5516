import pytest

import pierrel_bayes as pb
from tests.builders import SECTION_1, section_1

TEXT = SECTION_1.read_text(encoding="utf-8")


def load(tmp_path, text, encoding="utf-8"):
    (file := tmp_path / "berth.toml").write_bytes(text.encode(encoding))
    return pb.load_berth(file)


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("tip_level_m = -25.0", "tip_level_m = -5.0", "rows[1].tip_level_m", "below the ground"),
        ("bottom_level_m = -25.0", "bottom_level_m = -20.0", "layers[2].bottom_level_m", "above a pile's tip"),
        (
            "diameter_mm = 600\nthickness_mm = 10.6",
            "diameter_mm = 200\nthickness_mm = 106",
            "rows[1].thickness_mm",
            "radius",
        ),
        ("diameter_mm = 600", "diameter_mm = 0.6", "rows[1].diameter_mm", "millimetres"),
        ("thickness_mm = 12.6", "thickness_mm = 0.0126", "rows[2].thickness_mm", "millimetres"),
        ("width_m = 15.0", "width_m = 15000", "deck.width_m", "metres"),
        ("ground_level_m = -7.0", "ground_level_m = 7.0", "rows[2].ground_level_m", "upward positive"),
        ("x_m = 7.5", "x_m = 1.5", "rows[2].x_m", "from the sea"),
        ("x_m = 12.5", "x_m = 16", "rows[3].x_m", "width_m"),
        ("hwl_m = 0.8", "hwl_m = -0.8", "site.hwl_m", "below low water"),
        ("surcharge_kpa", "surchage_kpa", "deck.surchage_kpa", "Did you mean surcharge_kpa?"),
        ("dwt = 5000", "dwt = 5000\ndesign_life_years = 30", "ship.design_life_years", "top of the file"),
        ("dwt = 5000", "dwt = nan", "ship.dwt", "finite"),
        ("dwt = 5000", "dwt = true", "ship.dwt", "must be a number"),
        ("spt_n = 5", "spt_n = 5\nkh_kn_m3 = 900", "layers[2]", "exactly one"),
        ('name = "sand"', 'name = "rubble"', "layers[2].name", "twice"),
        ('name = "sand"', 'name = ""', "layers[2].name", "is empty"),
        ('"SKK400"', '"SS400"', "rows[1].steel", "SKK490"),
        ("reaction_kn = 406.0", "", "fender.reaction_kn", "missing"),
        ("format = 1", "format = 2", "format", "Upgrade"),
        ("year = 0.03", "year = { splash = 0.3 }", "corrosion.fixed_rate_mm_per_year.tidal", "missing"),
        ("[ship]", "[priors.steel]\ncv = 0.1\n[ship]", "priors.steel.cv", "Did you mean cov?"),
        ("[ship]", "[priors.steel]\ncov = 9\n[ship]", "priors.steel.cov", "out of range"),
        (
            "[ship]",
            '[[repairs]]\nyear = 1990\nkind = "lining"\nzones = ["tidal"]\n[ship]',
            "repairs[1].year",
            "before built",
        ),
        ("[ship]", "[analysis]\nsurvived_until = 2020\n[ship]", "analysis.survived_until", "berthings_per_year"),
    ],
)
def test_an_impossible_berth_gets_one_message_that_names_the_key(tmp_path, old, new, place, words):
    with pytest.raises(pb.InputError) as raised:
        load(tmp_path, TEXT.replace(old, new, 1))
    assert raised.value.place == place
    assert words in str(raised.value)
    assert "berth.toml" in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_file_saved_on_windows_equals_the_clean_one(tmp_path, encoding):
    text = TEXT.replace("Section 1", "北三号岸壁").replace("\n", "\r\n")
    assert load(tmp_path, text, encoding).to_dict() == section_1(name="北三号岸壁").to_dict()


def test_broken_toml_names_the_line(tmp_path):
    with pytest.raises(pb.InputError, match="line 5"):
        load(tmp_path, TEXT.replace("built = 2000", "built = ２０００"))


def test_a_berth_file_overrides_the_ports_defaults(tmp_path):
    (tmp_path / "port.toml").write_text(
        "[defaults]\ndesign_life_years = 30\nship = { dwt = 1000, berthings_per_year = 9 }"
    )
    berth = load(tmp_path, TEXT)
    assert (berth.design_life_years, berth.ship.dwt, berth.ship.berthings_per_year) == (30, 5000, 9)


def test_priors_are_laid_over_the_defaults():
    assert section_1(priors={"steel": {"cov": 0.05}}).prior("steel") == section_1().prior("steel") | {"cov": 0.05}


@pytest.mark.parametrize(
    ("level_m", "zone"),
    [(0.9, "splash"), (0.8, "tidal"), (0.0, "low_water"), (-1.0, "submerged"), (-7.5, "submerged"), (-7.6, "buried")],
)
def test_zones(level_m, zone):
    assert section_1().zone_at(1, level_m) == zone


@pytest.mark.parametrize("space", ["\u00a0", "\u3000", "\u202f"])
def test_an_odd_space_is_a_space_except_within_text(tmp_path, space):
    text = TEXT.replace(" = ", f"{space}={space}").replace("Section 1", f"Quay{space}1 # it's") + f"{space}\n"
    assert load(tmp_path, text).to_dict() == section_1(name=f"Quay{space}1 # it's").to_dict()


@pytest.mark.parametrize(
    ("changes", "places"),
    [
        (
            {"surcharge_kpa": "surchage_kpa", "= 5000": '= "many"', "diameter_mm = 600": "diameter_mm = 0.6"},
            ["deck.surchage_kpa", *(f"rows[{row}].diameter_mm" for row in (1, 2, 3)), "ship.dwt"],
        ),
        ({"built = 2000": "built = ２０００", '"Section 1"': "“Section 1”"}, ["line 4", "line 5"]),
    ],
)
def test_one_run_reports_every_error_and_none_twice(tmp_path, changes, places):
    text = TEXT
    for old, new in changes.items():
        text = text.replace(old, new)
    with pytest.raises(pb.InputError) as raised:
        load(tmp_path, text)
    assert [error.place for error in raised.value.errors] == places
    assert len(str(raised.value).splitlines()) == len(places)


def test_the_ports_file_is_known_in_any_case_of_letters(tmp_path):
    (tmp_path / "Port.TOML").write_text("[defaults]\ndesign_life_years = 30")
    assert load(tmp_path, TEXT).design_life_years == 30
    found = pb.check(tmp_path)
    assert (len(found["berths"]), found["failed"]) == (1, [])
    (tmp_path / "Port.TOML").write_text(TEXT, encoding="utf-8")
    with pytest.raises(pb.InputError, match="kept for the port's settings"):
        pb.check(tmp_path)
