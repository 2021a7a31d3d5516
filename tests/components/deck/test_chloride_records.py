"""Chloride as laboratories deliver it."""

import numpy as np
import pytest

import pierrel_bayes as pb

SLICES = [("C1", 10, 9.2), ("C1", 30, 4.6), ("C1", 50, 0.23), ("C2", 10, 6.9), ("C2", 30, 2.3), ("C2", 50, 0.46)]
RANGES = {10: "0-20", 30: "20-40", 50: "40-60"}


def listed(header, line):
    return "\n".join([header, *(line(core, RANGES[mm], kg) for core, mm, kg in SLICES)])


def read(folder, text, **settings):
    (folder / "cores.csv").write_text(text, encoding="utf-8")
    return pb.read_table("chloride", folder / "cores.csv", **settings)


@pytest.mark.parametrize(
    "text",
    [
        listed("date,core,depth_mm,chloride_kg_m3", lambda *x: "2024-06-10,{},{},{}".format(*x)),
        listed(
            "調査日,試料名,深さ(mm),全塩化物イオン量(kg/m³)",
            lambda *x: "R6.6.10,{},{},{}".format(*x).replace("-", "～"),
        ),
        listed("date,core,depth (mm),chloride (%),density", lambda c, mm, kg: f"2024-06-10,{c},{mm},{kg / 23},2300"),
        listed(
            "date: 2024-06-10\n単位容積質量: 2300\nコア番号,深さ(mm),塩化物イオン濃度(%)",
            lambda c, mm, kg: f"{c},{mm},{kg / 23}",
        ),
        "date: 2024-06-10\nChloride in kg/m3\nDepth (cm),C1,C2,Mean\n0-2,9.2,6.9,8\n2-4,4.6,2.3,3.5\n4-6,0.23,0.46,0.3",
        "date: 2024-06-10\n深さ(mm),塩化物イオン濃度(kg/m3),\n,C1,C2\n0-20,9.2,6.9\n20-40,4.6,2.3\n40-60,<0.46,0.46",
        "date,core,0-20 mm,20-40 mm,40-60 mm\n2024-06-10,C1,9.2,4.6,0.23\n2024-06-10,C2,6.9,2.3,0.46",
        "測定日,コア番号,塩化物イオン濃度(kg/m3),,\n,,0～20,20～40,40～60\n2024/6/10,C1,9.2,4.6,0.23\n2024/6/10,C2,6.9,2.3,0.46",
        listed(
            "date,core,from (mm),to (mm),chloride (kg/m3)",
            lambda c, mm, kg: f"2024-06-10,{c},{mm.replace('-', ',')},{kg}",
        ),
        listed(
            "採取日,コア番号,深さ(mm),塩化物イオン濃度(%),塩化物イオン濃度(kg/m3)",
            lambda c, mm, kg: f"2024-06-10,{c},{mm},{kg / 23},{kg}",
        ),
    ],
    ids=[
        "list",
        "japanese",
        "percent",
        "titled",
        "across",
        "two lines",
        "down",
        "down in two lines",
        "from and to",
        "both",
    ],
)
def test_each_layout_gives_the_same_slices(tmp_path, text):
    table = read(tmp_path, text)
    assert list(table["core"]) == [core for core, *_ in SLICES]
    np.testing.assert_allclose(table[["depth_mm", "chloride_kg_m3"]], [figures for _, *figures in SLICES])
    assert set(table["date"].astype(str)) == {"2024-06-10"}


@pytest.mark.parametrize(
    ("header", "line", "said"),
    [
        ("date,core,depth_mm,chloride (%)", "0-20,0.4", "density"),
        ("Chloride in % by mass of cement\ndate,core,depth_mm,chloride (%)", "0-20,2.4", "share of the cement"),
        ("date,core,depth_mm,chloride", "0-20,0.4", "no unit is given"),
        ("date,core,depth,chloride_kg_m3", "2-4,4.0", "no unit is given"),
        ("date,core,depth_mm,chloride_kg_m3", "0-20,-1", "not a possible chloride"),
    ],
)
def test_what_a_sheet_leaves_open_is_asked(tmp_path, header, line, said):
    with pytest.raises(pb.InputError, match=said):
        read(tmp_path, f"{header}\n2024-06-10,C1,{line}\n")


def test_a_remark_of_a_crack_is_warned_of(tmp_path):
    table = read(tmp_path, "date,core,depth_mm,chloride_kg_m3,備考\n2024-06-10,C1,0-20,9.0,ひび割れ部\n")
    assert "speaks of a crack" in table.attrs["warnings"][0]
