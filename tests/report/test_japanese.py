"""Japanese as a port engineer writes it. A result of format 1 holds plain English, which patterns translate."""

import re
from string import Formatter

import openpyxl
import pytest
from typer.main import get_command

import pierrel_bayes as pb
from pierrel_bayes.berth.priors import resolve_priors
from pierrel_bayes.cli.app import app
from pierrel_bayes.core.checks import EVERY_RULE
from pierrel_bayes.report.words import Words, amount_text, japanese
from pierrel_bayes.support import catalogue
from tests.builders import ROOT, pierrel, survey, uncertain, write_berth
from tests.report.reading import chart_texts, text_of

# Names, symbols and file names that Japanese writes in Latin letters.
LATIN = {"Pierrel", "Bayes", "NORSOK", "JCSS", "NUTS", "Excel", "toml", "works", "pierrel", "allowable"}


def english_in(texts):
    found = {word for text in texts for word in re.findall(r"[A-Za-z]+_\w+|[A-Za-z]{4,}", text)}
    return found - LATIN


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The report of a port that has every load case, blocks, works, a survey and a restriction."""
    folder = tmp_path_factory.mktemp("port")
    loads = {"earthquake": {"coefficient": 0.1}, "mooring": {"traction_kn": 250}}
    loads["crane"] = {"horizontal_kn": 40, "rails": [{"x_m": 2, "vertical_kn": 100}]}
    layers = [layer | {"name": f"土層{at}"} for at, layer in enumerate(uncertain().to_dict()["layers"])]
    berth = uncertain("none", name="北岸壁", note="", loads=loads, layers=layers, ship={"berthings_per_year": 50})
    berth = berth.replace(
        coatings=[{"year": 2000, "zones": ["tidal"], "life_years": 15}],
        cathodic_protection=[{"year": 2000, "anode_life_years": 20}],
        analysis={"target_se": 0.1, "posterior_draws": 1000, "wall_draws": 256},
        inspections={"thickness": ["肉厚.csv"]},
    )
    survey(berth, piles_per_row=2)[0].to_csv(folder / "肉厚.csv", index=False)
    write_berth(folder / "北.toml", berth)
    (folder / "port.toml").write_text('name = "港"\n[planning]\nlife_cycle_years = 4', encoding="utf-8")
    plan = pb.plan(folder, budget=1e7, year=2026, out=folder / "out", jobs=1)
    assert plan.restrictions
    pb.write_report(plan.ranking.result("北岸壁"), folder / "out", lang="ja")
    return pb.write_report(plan, folder / "out", lang="ja", jobs=1)


def test_no_key_and_no_english_word_is_in_a_sentence_or_a_chart(report):
    page = "".join(file.read_text(encoding="utf-8") for file in (report, *report.parent.glob("berths/*.html")))
    # What is to be pasted into a berth file, and the libraries' names, are not prose.
    prose = re.sub(r'<(style|script|pre)\b.*?</\1>|<span class="versions">.*?</span>', "", page, flags=re.DOTALL)
    assert len(chart_texts(page)) > 200
    assert english_in([text_of(prose), *chart_texts(page)]) == set()
    assert set(re.findall(r"[\d,.]+(百万円|万円|千円|円)", text_of(prose))) == {"千円"}


@pytest.mark.parametrize("stem", ["port", "北岸壁"])
def test_nor_in_a_sheet(report, stem):
    book = openpyxl.load_workbook(report.with_name(f"{stem}.xlsx"), data_only=True)
    columns = [column for sheet in book for column in sheet.iter_cols(values_only=True)]
    cells = [str(x) for column in columns if column[0] != "施設ファイルに貼り付ける行" for x in column if x is not None]
    assert len(cells) > 500
    assert english_in([*cells, *book.sheetnames]) == set()


def test_nor_in_the_name_of_a_check_under_any_rule():
    result = pb.assess(pb.study_section(1), year=2026)
    names = {check.name for rule in EVERY_RULE for check in result.verdict_by(rule).checks}
    assert {"holing", "stress_check", "design_allowance"} <= names
    assert english_in(map(Words("ja").term, names)) == set()


def test_a_sheets_money_is_in_thousands_of_yen_by_fiscal_year(report):
    plan, book = (
        pb.load_port_result(report.parent),
        openpyxl.load_workbook(report.with_name("port.xlsx"), data_only=True),
    )
    header, _, total = book["年度別・施設別の事業費"].iter_rows(values_only=True)
    assert header[:3] == ("施設", "合計(千円)", "2026年度(千円)")
    assert total[2:] == pytest.approx([line["amount"] / 1000 for line in plan.spending])
    assert total[1] == pytest.approx(sum(work["cost"] for work in plan.works) / 1000)
    assert total[1] > 0


def test_every_prior_and_every_line_of_help_has_its_japanese():
    priors = [prior for group in resolve_priors({}).values() for prior in group.values()]
    group = get_command(app)
    options = [option for command in (group, *group.commands.values()) for option in command.params]
    texts = {group.help, *(x.help for x in (*group.commands.values(), *options))}
    texts |= {x.show_default for x in options if isinstance(x.show_default, str)} - {"1.52e-4"}
    assert (texts | {text for x in priors for text in (x.meaning, x.source)}) - set(catalogue.by_english()) == set()


@pytest.mark.parametrize("arguments", [("--lang", "ja", "--help"), ("plan", "--help", "--lang", "ja")])
def test_help_is_printed_whole(arguments):
    assert "年度予算の範囲で、補修の内容と時期、次に行う調査を選びます。" in pierrel(*arguments).stdout


def test_every_pattern_keeps_its_fields():
    for english, translated in japanese()["messages"].items():
        fields = [{name for _, name, *_ in Formatter().parse(text) if name} for text in (english, translated)]
        assert fields[0] == fields[1], english


def test_the_warnings_and_notes_of_a_format_1_result_are_translated():
    result = pb.load_result(next(ROOT.glob("tests/release/format-1/out/results/*.nc")))
    texts = [*result.fact("warnings"), *(text for file in result.fact("files") for text in file["assumptions"])]
    assert texts
    assert [text for text in texts if Words("ja").message(text) == text] == []


def test_an_unknown_message_is_kept_and_a_least_budget_is_never_rounded_down():
    assert Words("ja").message("Something new.") == "Something new."
    assert (amount_text(123_440_001), amount_text(123_440_001, at_least=True)) == ("123,400,000", "123,500,000")
