"""Seeded: any layout gives the table or a refusal, and any damage gives a table or an InputError.

Set PIERREL_TRIALS to run that many times as long.
"""

import faulthandler
import io
import os
import re
import zipfile
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest

import pierrel_bayes as pb
from pierrel_bayes.records.kinds.registry import KINDS
from tests.builders import section_1
from tests.records.layouts import written
from tests.records.sheets import listed
from tests.records.test_borings_and_motions import STEPS, at2, knet_csv, xml
from tests.records.test_kinds_and_errors import ONE_RECORD

pytestmark = pytest.mark.slow
TRIALS = int(os.environ.get("PIERREL_TRIALS", "1"))
CASES = {file.name: file.read_bytes() for file in sorted(Path(__file__).with_name("cases").iterdir())}
TEXTS = {
    "mill": ["溶鋼番号,杭番号,列,鋼種,降伏点(N/mm2)\nH1,A,1,SKK400,300\nH2,B,2,,310"],
    "boring": ["孔名:B,孔口標高:2,掘進角度:5\n深度,N値,打撃回数,貫入量\n1,9,9,30\n2,50/20,,\n3,自沈,,", xml(STEPS)],
    "potential": ["照合電極:Ag/AgCl\n測定日,杭番号,列,標高,電位(mV)\nR5.6.1,A,1,-1,-950\n,,,-2,-960"],
    "chloride": [
        "date,core,depth_mm,chloride (%),density\n2020-06-01,C1,0-20,0.4,2300\n2020-06-01,C1,20-40,0.2,2300",
        "date: 2020-06-01\n深さ(mm),塩化物イオン濃度(kg/m3),\n,C1,C2\n0-20,9.2,6.9\n20-40,4.6,<0.1",
        "date,core,0-20 mm,20-40 mm\n2020-06-01,C1,9.2,4.6\n2020-06-01,C2,6.9,2.3",
    ],
    "fender": ["deflection_mm,reaction_kn\n100,400\n300,400\n400,500"],
    "amplification": ["frequency_hz,amplification\n1,2\n2,3"],
    "motion": [
        knet_csv(),
        at2("KOBE 01/16/95 2046, SITE, 090"),
        "t,gal\n" + "".join(f"0.0{n},{n}\n" for n in range(9)),
    ],
}
ODD = [
    "",
    "0",
    "-1",
    "1e999",
    "1e300",
    "9" * 400,
    "9" * 5000,
    "nan",
    "²",
    "٣",
    "#REF!",
    "〃",
    "孔",
    "平均",
    "<",
    "(",
    '"',
    "\n",
    ",",
]
ODD += [
    "前回",
    "腐食量",
    "標高",
    "肉厚",
    "1BL",
    "T.P.",
    "R1",
    "2023-02-30",
    "1/2",
    "{x}",
    "\x00",
    " " * 3000 + "x",
    "(" * 30_000,
    "-" * 3000,
]
TOKEN = re.compile(r'[^,<>"\s=]+')


@pytest.fixture(autouse=True)
def no_hang():
    faulthandler.dump_traceback_later(120 * TRIALS, exit=True)
    yield
    faulthandler.cancel_dump_traceback_later()


def test_any_layout_gives_the_table_or_a_refusal(tmp_path):
    count, refused = 200 * TRIALS, 0
    for seed in range(count):
        survey = written(tmp_path, seed)
        try:
            table = pb.read_table("thickness", survey.file).astype({"date": str})
        except pb.InputError:
            refused += 1
            continue
        assert sorted(listed(table, "date", "pile", "row", "level_m", "thickness_mm")) == survey.truth, seed
    # Some layouts are ambiguous on purpose, such as 01/04/2023; a reader that refused most would prove nothing.
    assert refused < 0.35 * count


def damaged_text(text, rng):
    for _ in range(rng.randint(1, 3)):
        tokens, lines = list(TOKEN.finditer(text)), text.splitlines(keepends=True)
        if tokens and rng.random() < 0.75:
            token = rng.choice(tokens)
            text = text[: token.start()] + rng.choice([rng.choice(ODD), rng.choice(tokens)[0]]) + text[token.end() :]
        elif lines:
            at = rng.randrange(len(lines))
            lines[at : at + 1] = rng.choice(
                [[], [lines[at]] * 2, [rng.choice(lines)], [lines[at][: rng.randint(0, 20)]]]
            )
            text = "".join(lines)
    return text


def damaged(data, rng):
    """Mostly word by word, and within a workbook's parts, so that the damage gets past the first checks."""
    if rng.random() < 0.15:
        broken = bytearray(data[: rng.randint(len(data) // 2, 2 * len(data))])
        broken[rng.randrange(len(broken))] = rng.randrange(256)
        return bytes(broken)
    if not data.startswith(b"PK"):
        return damaged_text(data.decode(errors="ignore"), rng).encode()
    part, packed = (
        rng.choice(["sheet1.xml", "sheet1.xml", "sharedStrings.xml", "styles.xml", "workbook.xml"]),
        io.BytesIO(),
    )
    with zipfile.ZipFile(io.BytesIO(data)) as whole, zipfile.ZipFile(packed, "w") as archive:
        for name in whole.namelist():
            content = whole.read(name)
            archive.writestr(name, damaged_text(content.decode(), rng) if name.endswith(part) else content)
    return packed.getvalue()


def originals(kind, folder):
    if kind == "thickness":
        cases = [data for name, data in CASES.items() if name.endswith((".csv", ".xlsx"))]
        return cases + [written(folder, seed).file.read_bytes() for seed in range(20)]
    logs = [data for name, data in CASES.items() if name.endswith((".xml", ".ags")) and kind == "boring"]
    return logs + [text.encode() for text in TEXTS.get(kind) or [ONE_RECORD[kind]]]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", [*KINDS, "motion"])
def test_any_damage_gives_a_table_or_an_input_error(tmp_path, kind):
    whole, berth, file, read = originals(kind, tmp_path), section_1(), tmp_path / "damaged", 0
    count = {"thickness": 150, "boring": 80}.get(kind, 25) * TRIALS
    for seed in range(count):
        rng = Random(seed)
        file.write_bytes(damaged(rng.choice(whole), rng))
        with suppress(pb.InputError):
            if kind == "motion":
                pb.read_table(kind, file, column=rng.choice([None, 3]))
            elif KINDS[kind].listed_as:
                pb.read_records(
                    berth, **{KINDS[kind].listed_as: {"file": file, "datum_offset_m": rng.choice([0, None])}}
                )
            else:
                pb.read_table(kind, file)
            read += 1
    assert 0 < read < count
