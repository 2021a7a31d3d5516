import io
import os
import subprocess
import sys

import pandas as pd
import pytest
from typer.main import get_command

from pierrel_bayes.cli.app import app
from tests.builders import SECTION_1, imports_pymc, pierrel, rusting, strict_json, write_berth


@pytest.mark.parametrize("arguments", [["--help"], ["forces", SECTION_1, "--age", 50], ["check", SECTION_1]])
def test_the_quick_commands_do_not_import_pymc(arguments):
    done = pierrel(*arguments, python_options=("-X", "importtime"))
    assert done.returncode == 0
    assert not imports_pymc(done)


def test_assess_prints_one_json_value_with_equally_long_curves(tmp_path):
    done = pierrel("assess", SECTION_1, "--year", 2050, "--json", "--no-report", "--out", tmp_path)
    facts = strict_json(done.stdout)
    curve = facts["curve"]
    by_age = [curve[key] for key in ("age", "year", "beta", "beta_se", "beta_low", "beta_high")]
    assert [len(values) for values in (*by_age, *curve["rows"])] == [101] * 9
    assert facts["beta"] == curve["beta"][50] == min(row[50] for row in curve["rows"]) == facts["threshold_beta"]
    assert facts["loss_mm"]["tidal"] == pytest.approx({"mean": 1.5, "q05": 1.5, "q95": 1.5})
    assert sorted(file.name for file in tmp_path.glob("[!.]*")) == ["Section-1.nc", "cache"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["assess", "none.toml"], "none.toml: cannot be read"),
        (["assess", SECTION_1, "--year", 1990], "not yet built in 1990"),
        (["forces", SECTION_1, "--age", -1], "age: -1 is out of range"),
        (["read", "thickness", SECTION_1], "section-01.toml"),
        (["rank", "."], "holds no berth file"),
        (["plan", SECTION_1.parent, "--budget", "nan"], "budget: nan"),
        (["report", SECTION_1], "not a netCDF result"),
        (["seismic", SECTION_1], "no [seismic] table"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(tmp_path, arguments, message):
    done = pierrel(*arguments, "--json", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


def test_read_prints_a_tidy_table_and_its_account_apart(tmp_path):
    text = "肉厚調査\n測定日,杭番号,列,標高(m),肉厚(mm)\nR5.4.1,=A1,1,▲1.5,９.８\nR5.4.1,P2,1,0.5,欠測\n"
    (tmp_path / "s.csv").write_bytes(text.encode("cp932"))
    done = pierrel("read", "thickness", tmp_path / "s.csv")
    table = pd.read_csv(io.StringIO(done.stdout))
    assert table.iloc[:, :5].values.tolist() == [["2023-04-01", "'=A1", 1, -1.5, 9.8]]
    assert "Skipped 1: cells with no reading" in done.stderr
    assert not done.stdout.startswith("\ufeff")


def test_read_starts_a_file_with_the_byte_order_mark_that_excel_needs(tmp_path):
    (tmp_path / "s.csv").write_text("測定日,杭番号,列,標高(m),肉厚(mm)\nR5.4.1,海1,1,-1.5,9.8\n", encoding="utf-8")
    command = [sys.executable, "-m", "pierrel_bayes", "read", "thickness", tmp_path / "s.csv"]
    for _ in range(2):
        with (tmp_path / "x.csv").open("ab") as stream:
            subprocess.run(command, stdout=stream, check=True)
    text = (tmp_path / "x.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeffdate,")
    assert (text.count("\ufeff"), text.count("海1")) == (1, 2)


def test_every_command_takes_a_language():
    assert [
        name for name, command in get_command(app).commands.items() if "lang" not in [p.name for p in command.params]
    ] == []


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["check", SECTION_1], 0, "エラーはありません"),
        (["check", "none.toml"], 2, "エラー：none.toml：読み込めません"),
        (["check", "none.toml", "--lang", "en"], 2, "Error: none.toml: cannot be read"),
        (["plan", "."], 2, "予算を --budget で指定する"),
        (["check", SECTION_1, "--json"], 0, '"on_priors": ["steel"'),
    ],
)
def test_the_language_of_the_environment_reaches_a_cp932_console(tmp_path, arguments, status, words):
    env = os.environ | {"PIERREL_LANG": "ja", "PYTHONIOENCODING": "cp932"}
    command = [sys.executable, "-m", "pierrel_bayes", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="cp932", cwd=tmp_path, env=env, check=False)
    assert (done.returncode, words in done.stdout + done.stderr) == (status, True)


@pytest.mark.parametrize("encoding", ["cp932", "cp1252"])
def test_a_legacy_console_and_a_japanese_folder(tmp_path, encoding):
    file = write_berth(tmp_path / "港 の資料" / "北 1.toml", rusting("北1号 𠮷", 0.05))
    env = os.environ | {"PYTHONIOENCODING": encoding}
    done = pierrel("assess", file, "--out", file.parent / "結果", "--lang", "ja", env=env)
    assert done.returncode == 0, done.stderr
    assert "2100" in done.stdout  # the last line of the table
    assert "北1号 𠮷" in next(file.parent.glob("結果/*.html")).read_text(encoding="utf-8")
    assert pierrel("assess", "--help", env=env).returncode == 0
