"""Each berth's maintenance plan, in Word."""

import shutil
import subprocess
from itertools import pairwise

import docx
import pytest
from docx.shared import Mm, Pt

import pierrel_bayes as pb
from pierrel_bayes.report.word.calendar import inspection_calendar
from tests.builders import pierrel, strict_json
from tests.planning.ports import lined, planned, wharf
from tests.report.reading import pdf_pages, sections_off_their_pages

NAME = "=A<b>&amp;{{7*7}}"
PARTS = {
    "en": ["General", "Plan of inspections", "Overall evaluation", "Plan of maintenance and repair"],
    "ja": ["総論", "点検診断計画", "総合評価", "維持補修計画"],
}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    berth = lined(NAME, economics={"lining_per_m2": 70_000})
    return planned(tmp_path_factory.mktemp("port"), [berth], "[planning]\ninspect_every_years = 8")


def styled(document, style):
    return [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == style]


def lines_of(document):
    return [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]


@pytest.mark.parametrize("lang", PARTS)
def test_it_has_the_four_parts_the_plans_own_figures_and_its_name_as_text(plan, tmp_path, lang):
    [file] = pb.write_word_plans(plan, tmp_path, lang=lang)
    document = docx.Document(file)
    assert [text.split(maxsplit=1)[1] for text in styled(document, "Heading 1")] == PARTS[lang]
    assert styled(document, "Subtitle")[0] == NAME
    assert len(styled(document, "Caption")) >= len(document.inline_shapes) + len(document.tables) > 10
    cells = {cell for line in lines_of(document) for cell in line}
    assert {f"{(work.cost - work.setup_cost) / 1000:,.0f}" for work in plan.programme} <= cells
    marked = [run.text for paragraph in document.paragraphs for run in paragraph.runs if run.font.highlight_color]
    assert len(marked) >= 5
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, file], check=True)
    assert sections_off_their_pages(pdf_pages(next(tmp_path.glob("*.pdf")))) == []


def test_only_a_price_that_the_owner_did_not_give_is_marked_as_an_example(plan):
    assert {work.work: work.example_costs for work in plan.programme} == {"lining": False, "cathodic_protection": True}


def test_inspections_are_at_most_five_years_apart_with_the_plans_surveys_among_them(plan):
    survey = plan.programme[0].model_copy(update={"work": "survey", "year": 2029, "piles": ["A-1"], "pile_count": 1})
    calendar = inspection_calendar(plan.ranking.result(NAME), [survey])
    years = [line.year for line in calendar if line.title == "Periodic inspection"]
    assert (years[0], {later - earlier for earlier, later in pairwise(years)}) == (2026, {5})
    assert [line.year for line in calendar if "A-1" in line.scope] == [2029]


def test_a_survey_that_is_called_for_now_is_in_the_calendar_though_the_plan_has_none():
    result = pb.assess(
        wharf(built=1960, more_mm=0, corrosion={"fixed_rate_mm_per_year": None, "protection": "none"}), year=2026
    )
    assert result.survey_year == 2026
    assert [line.year for line in inspection_calendar(result, []) if line.title == "Survey"] == [2026]


def test_a_template_keeps_its_own_look_and_text_and_an_edited_plan_is_not_written_over(plan, tmp_path):
    template = docx.Document()
    template.add_paragraph("Wakaura Port Office")
    template.sections[0].left_margin = Mm(35)
    template.styles["Heading 1"].font.size = Pt(22)
    template.styles["Caption"].delete()
    template.save(tmp_path / "ours.docx")
    arguments = "report", plan.ranking.folder, "--out", tmp_path, "--template", tmp_path / "ours.docx", "--json"
    [file] = strict_json(pierrel(*arguments).stdout)["word_plans"]
    document = docx.Document(file)
    assert (document.paragraphs[0].text, document.styles["Heading 1"].font.size) == ("Wakaura Port Office", Pt(22))
    assert document.sections[0].left_margin.mm == pytest.approx(35, abs=0.1)
    document.add_paragraph("Filled in.")
    document.save(file)
    [again] = pb.write_word_plans(plan.ranking.result(NAME), tmp_path)
    assert (again.stem[-3:], docx.Document(file).paragraphs[-1].text) == ("(2)", "Filled in.")


def test_a_template_that_is_no_word_document_is_refused(plan, tmp_path):
    (tmp_path / "ours.docx").write_text("text", encoding="utf-8")
    with pytest.raises(pb.InputError, match=r"ours\.docx: is not a Word document"):
        pb.write_word_plans(plan, tmp_path, template=tmp_path / "ours.docx")
