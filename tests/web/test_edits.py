"""What the app writes into a port's folder, with no browser."""

import tomllib
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pierrel_bayes as pb
from pierrel_bayes.berth.form.layout import lines_of
from pierrel_bayes.berth.form.writing import form_bytes
from pierrel_bayes.records.folder import list_berths
from pierrel_bayes.records.reading import marked_files
from pierrel_bayes.support.files import file_checksum
from pierrel_bayes.web import choices
from pierrel_bayes.web.description import Description
from pierrel_bayes.web.draft import Draft, typed_value, value_at
from pierrel_bayes.web.journal import Edit, Journal
from pierrel_bayes.web.new_port import launcher
from pierrel_bayes.web.questions import questions_of
from pierrel_bayes.web.screens.records import kept_name
from pierrel_bayes.web.toml_edit import rewritten
from tests.builders import ROOT, uncertain, write_berth
from tests.planning.ports import BAND, wharf

STARTER = (ROOT / "models" / "starter.toml").read_text(encoding="utf-8")
LINING = {"year": 2030, "kind": "lining", "zones": BAND, "planned": True}
PLACES = [
    ("name",),
    ("budget",),
    ("rows", 1, "x_m"),
    ("rows", 0, "sections"),
    ("layers", 1),
    ("loads", "crane", "horizontal_kn"),
    ("inspections", "thickness"),
    ("economics", "ruled_out"),
    ("repairs",),
]
VALUES = st.none() | st.floats(0, 9) | st.text(max_size=4) | st.lists(st.fixed_dictionaries({"a": st.integers(0, 9)}))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.dictionaries(st.sampled_from(PLACES), VALUES, max_size=4))
def test_an_edit_gives_exactly_the_keys_and_keeps_every_comment(changes):
    draft = Draft(tomllib.loads(STARTER), [], set())
    for steps, value in changes.items():
        if value is None or not isinstance(steps[-1], int):
            draft.put(steps, value)
    edited = rewritten(STARTER, draft.keys)
    assert tomllib.loads(edited) == draft.keys
    assert [line for line in STARTER.splitlines() if line.startswith("#") and line not in edited] == []
    assert "# 設計水深" in edited


def test_one_changed_value_changes_one_line():
    keys = tomllib.loads(STARTER)
    keys["rows"][0]["thickness_mm"] = 12.5
    assert rewritten(STARTER, keys) == STARTER.replace("thickness_mm = 10.6", "thickness_mm = 12.5")


def test_a_file_as_windows_saves_it_is_edited_and_put_back_byte_for_byte(tmp_path):
    original = '# 予算は五月に決定\r\nname = "若浦港"\r\n'.encode("cp932")
    (tmp_path / "port.toml").write_bytes(original)
    Journal(tmp_path).apply("budget", choices.set_budget(Description.of_port(tmp_path), 5e7))
    assert (tmp_path / "port.toml").read_bytes() == original.decode("cp932").encode() + b"budget = 50000000\r\n"
    Journal(tmp_path).undo()
    assert (tmp_path / "port.toml").read_bytes() == original


def test_neither_a_change_nor_an_undo_overwrites_what_someone_else_saved(tmp_path):
    file, journal = tmp_path / "a.toml", Journal(tmp_path)
    journal.apply("first", {file: Edit(b"a = 1")})
    seen = file_checksum(file)
    file.write_bytes(b"a = 2")
    with pytest.raises(pb.InputError, match="was changed elsewhere"):
        journal.apply("second", {file: Edit(b"a = 3", seen)})
    with pytest.raises(pb.InputError, match="cannot be undone"):
        journal.undo()
    assert file.read_bytes() == b"a = 2"


def test_nothing_is_written_outside_the_folder_even_through_a_link(tmp_path):
    (tmp_path / "port").mkdir()
    (tmp_path / "port" / "records").symlink_to(tmp_path)
    for name in ("../a.csv", "records/a.csv"):
        with pytest.raises(pb.InputError, match="outside the port's folder"):
            Journal(tmp_path / "port").apply("copy", {tmp_path / "port" / name: Edit(b"x")})
    assert not (tmp_path / "a.csv").exists()


@pytest.mark.parametrize("sent", ["../../a.csv", "C:\\x\\..\\a.CSV", "/a.csv"])
def test_an_uploads_name_gives_only_its_stem_and_replaces_no_file(tmp_path, sent):
    assert kept_name(tmp_path, sent, b"1") == tmp_path / "records" / "a.csv"
    Journal(tmp_path).apply("copy", {tmp_path / "records" / "a.csv": Edit(b"1")})
    assert [kept_name(tmp_path, sent, data).name for data in (b"1", b"2")] == ["a.csv", "a-2.csv"]
    with pytest.raises(pb.InputError, match="is not a kind of file"):
        kept_name(tmp_path, sent + ".bat", b"1")


def test_a_workbooks_own_work_can_be_completed_beside_it_and_counts_once_but_cannot_be_moved(tmp_path):
    form = tmp_path / "form.xlsx"
    form.write_bytes(form_bytes(wharf(repairs=[LINING | {"year": 2025}]).to_dict(), "ja"))
    works = choices.open_works(pb.load_berth(form), 2026)[2025]
    with pytest.raises(pb.InputError, match="lists this work itself"):
        choices.revise(Description(form), works, choices.in_year(2027))
    Journal(tmp_path).apply("done", choices.revise(Description(form), works, choices.done_on(date(2026, 3, 20))))
    [(file, berth)] = list_berths(tmp_path)
    assert (file, [(x.year, x.completed) for x in berth.repairs]) == ("form.xlsx", [(2025, date(2026, 3, 20))])
    form.rename(tmp_path / "renamed.xlsx")
    assert "holds additions to form.xlsx" in str(dict(list_berths(tmp_path))["form.xlsx.toml"])


def test_an_addition_that_overrules_a_cell_is_said(tmp_path):
    form = tmp_path / "form.xlsx"
    form.write_bytes(form_bytes(wharf(economics={"retire_year": 2050}).to_dict(), "en"))
    Journal(tmp_path).apply("retire", Description(form).with_additions({"economics": {"retire_year": 2040}}))
    berth = pb.load_berth(form)
    assert berth.economics.retire_year == 2040
    assert "sets Year in which it is retired in place of what the workbook says" in berth.form_warnings[0]


def test_the_berths_of_one_sheet_each_get_their_own_additions(tmp_path):
    write_berth(tmp_path / "types" / "usual.toml", wharf())
    (tmp_path / "berths.csv").write_text("name,template\nA,types/usual.toml\nB,types/usual.toml\n", encoding="utf-8")
    (tmp_path / "port.toml").write_text('berth_sheets = ["berths.csv"]', encoding="utf-8")
    first, second = (Description.of_berth(*pair) for pair in list_berths(tmp_path))
    changes = {first: {"repairs": [LINING]}, second: {"economics": {"retire_year": 2040}}}
    Journal(tmp_path).apply("adopt", choices.adopt(changes))
    assert [(len(x.repairs), x.economics.retire_year) for _, x in list_berths(tmp_path)] == [(1, None), (0, 2040)]


def test_a_new_list_keeps_the_entries_that_the_berth_had_from_the_ports_defaults(tmp_path):
    file = write_berth(tmp_path / "a.toml", wharf())
    keys = tomllib.loads(file.read_text("utf-8"))
    keys.pop("limits", None)
    file.write_text(rewritten("", keys), encoding="utf-8")
    (tmp_path / "port.toml").write_text("[defaults]\nlimits = [{ year = 2020, dwt = 3000 }]", encoding="utf-8")
    Journal(tmp_path).apply("limit", Description(file).with_additions({"limits": [{"year": 2030, "dwt": 2000}]}))
    assert [limit.year for limit in pb.load_berth(file).limits] == [2020, 2030]


def test_one_rate_for_every_zone_is_shown_in_each_and_survives_an_edit_of_one():
    draft = Draft({"corrosion": {"fixed_rate_mm_per_year": 0.03}}, lines_of(pb.Wharf), set())
    rates = "corrosion", "fixed_rate_mm_per_year"
    assert draft.value((*rates, "tidal")) == 0.03
    draft.put((*rates, "splash"), 0.2)
    assert list(value_at(draft.keys, rates).values()) == [0.2, 0.03, 0.03, 0.03, 0.03]


HEADER = "date,pile,row,level_m,thickness_mm\n"


@pytest.mark.parametrize(
    ("text", "setting", "answer"),
    [
        (HEADER + "03/04/2024,A-1,1,-0.5,9.8\n", "date_order", "dmy"),
        (HEADER + "2024-04-03,A-1,1,-0.5,0\n", "zero", "hole"),
        ("pile,row,level_m,thickness_mm\nA-1,1,-0.5,9.8\n", "date", "2024-04-03"),
        ("date,pile,level_m,thickness_mm\n2024-04-03,A-1,-0.5,9.8\n", "rows", 1),
        ("Levels from T.P.\n" + HEADER + "2024-04-03,A-1,1,-0.5,9.8\n", "datum_offset_m", 0.2),
        ("date,pile,row,level_m,UTx\n2024-04-03,A-1,1,-0.5,9.8\n", "columns", "UTx"),
        ("date,pile,row,level_m,thickness\n2024-04-03,A-1,1,-0.5,0.98\n", "units", "cm"),
    ],
)
def test_each_question_of_the_reader_is_asked_and_its_answer_settles_the_file(tmp_path, text, setting, answer):
    (tmp_path / "survey.csv").write_text(text, encoding="utf-8")
    source = {"file": str(tmp_path / "survey.csv")}
    [tidy] = marked_files(uncertain(inspections={"thickness": [source]}))
    [question] = [each for each in questions_of(tidy, "thickness", 3) if each.setting == setting]
    assert answer in (question.choices or [answer])
    berth = uncertain(inspections={"thickness": [question.answered(source, answer)]})
    assert len(pb.read_records(berth).thickness) == 1


def test_the_launcher_for_windows_quotes_its_python_and_serves_its_own_folder():
    suffix, text = launcher("win32", r"C:\港 100%\python.exe", "ja")
    assert suffix == ".bat"
    assert '"C:\\港 100%%\\python.exe" -P -m pierrel_bayes serve --lang ja "%~dp0."' in text


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("rows[].diameter_mm", "φ700", 700),
        ("deck.beam_ei_knm2", "3.0×10^6", 3e6),
        ("deck.beam_ei_knm2", "3×10⁶", "3×10⁶"),
    ],
)
def test_a_figure_is_read_as_a_drawing_gives_it_or_left_to_be_refused(key, text, value):
    assert typed_value(text, next(line for line in lines_of(pb.Wharf) if line.key == key)) == value
