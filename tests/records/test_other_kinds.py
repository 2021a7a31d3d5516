import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pierrel_bayes as pb
from tests.builders import sample


@pytest.fixture
def read(tmp_path):
    def read_text(kind, text, encoding="utf-8", **settings):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return pb.read_table(kind, tmp_path / "file", **settings)

    return read_text


@pytest.mark.parametrize(("unit", "mpa"), [("N/mm²", 1), ("kgf/mm²", 9.80665), ("ksi", 6.894757)])
def test_mill_sheets_in_each_unit(read, unit, mpa):
    text = f"検査証明書\n溶鋼番号,引張試験,,備考\n,降伏点({unit}),引張強さ,\n規格値,≧235,,\n"
    text += f"007,{290 / mpa},440,\nB2,{305 / mpa},450,ok\n以上"
    table = read("mill", text)
    assert table["yield_mpa"].tolist() == pytest.approx([290, 305])
    assert table["heat"].tolist() == ["007", "B2"]


def test_a_single_column_with_decimal_commas(read):
    assert read("mill", "yield_mpa\n285,5\n301\n")["yield_mpa"].tolist() == [285.5, 301]


def test_kgf_and_ksi_are_not_guessed(read):
    with pytest.raises(pb.InputError, match="no unit is given for yield_mpa"):
        read("mill", "降伏点\n31\n33\n")
    assert read("mill", "降伏点\n31\n", units={"yield_mpa": "kgf/mm2"})["yield_mpa"][0] == pytest.approx(
        304.0, abs=0.01
    )


def test_a_boring_table_as_typed(read):
    table = read(
        "boring",
        "孔名,B-1,孔口標高,D.L.-7.5\n深度(m),N値\n1.15,自沈\n2.15,12\n3.15,50/20\n4.15,>50\n5.15,-\n6.15,3/45\n",
        "cp932",
    )
    assert table["level_m"].tolist() == [-8.65, -9.65, -10.65, -11.65, -13.65]
    assert table["n"].tolist() == [0, 12, 75, 50, 2]
    assert table["refusal"].tolist() == [False, False, True, True, False]
    assert_frame_equal(read("boring", table.to_csv(index=False)), table)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("level_m,n\n-9,4\nn/a,5\n", "'n/a' does not say where"),
        ("depth_m,collar_m,n\n1,-7,4\nn/a,-7,5\n", "'n/a' does not say where"),
        ("depth_m,collar_m,n\n1,-7,4\n2,n/a,5\n", "'2' has no collar level"),
    ],
)
def test_a_blow_count_with_no_level_is_refused_for_what_it_lacks(read, text, words):
    with pytest.raises(pb.InputError, match=words):
        read("boring", text)


def test_the_japanese_specimen_logs_give_their_listed_values():
    old, new = (pb.read_table("boring", sample(name), datum_offset_m=1.0) for name in ("BED0210.XML", "BED0400.XML"))
    assert_frame_equal(old, new)
    assert new["blows"].tolist() == [3, 4, 17, 12, 3, 0, 8, 26, 24, 27, 33, 44, 50, 50, 50]
    assert new["penetration_mm"].tolist() == [450, 400, 300, 300, 360, 340, *[300] * 6, 200, 130, 150]
    assert new["refusal"].tolist() == [False] * 12 + [True] * 3
    # Both specimens are logged at 15° from the vertical.
    assert new["level_m"].to_numpy() == pytest.approx(1.23 - (1.15 + np.arange(15)) * np.cos(np.radians(15)))


@pytest.mark.parametrize(
    ("name", "count", "hole", "counts", "refusal_m"),
    [
        ("19-1381_bom.ags", 19, "BH01", {1.2: 6, 2: 1, 3: 15}, 4),
        ("A112794-28.ags", 12, "BH1", {2: 2, 3: 9, 4: 17, 5: 16}, 8),
    ],
)
def test_the_ags_samples_give_their_listed_values(name, count, hole, counts, refusal_m):
    table = pb.read_table("boring", sample(name))
    tests = table[table["hole"] == hole].set_index("depth_m")
    assert len(table) == count
    assert tests["n"][list(counts)].to_dict() == counts
    assert tests.index[tests["refusal"]].tolist() == [refusal_m]


def log(version, drive, doctype=""):
    parts = {"開始深度": 2.15, "合計打撃回数": 50, "合計貫入量": drive}
    test = "".join(f"<標準貫入試験_{name}>{value}</標準貫入試験_{name}>" for name, value in parts.items())
    return (
        f'<?xml version="1.0" encoding="Shift_JIS"?>{doctype}'
        f'<ボーリング情報 DTD_version="{version}"><ボーリング名>①</ボーリング名>'
        f"<孔口標高>-8.0</孔口標高><標準貫入試験>{test}</標準貫入試験></ボーリング情報>"
    )


@pytest.mark.parametrize(("version", "drive"), [("1.10", 25), ("2.00", 25), ("3.00", 25), ("4.00", 250)])
@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_each_version_of_the_log_has_its_unit(read, version, drive, encoding):
    table = read("boring", log(version, drive), encoding, datum_offset_m=1.05)
    assert table.loc[0, ["n", "level_m", "refusal"]].tolist() == [60, -9.1, True]


def test_an_ags_refusal_comes_from_the_report_text(read):
    text = '"GROUP","LOCA"\n"HEADING","LOCA_ID","LOCA_GL"\n"DATA","1","-8"\n\n"GROUP","ISPT"\n'
    text += '"HEADING","LOCA_ID","ISPT_TOP","ISPT_NVAL","ISPT_REP"\n"DATA","1","1.5","7",""\n'
    text += '"DATA","1","3","","N=50 (25 for 50mm/50 for 100mm)"\n'
    assert read("boring", text, datum_offset_m=0)[["n", "level_m", "refusal"]].to_numpy().tolist() == [
        [7, -9.5, False],
        [150, -11, True],
    ]


def test_entities_are_refused_and_depth_is_limited(read):
    with pytest.raises(pb.InputError, match="entities"):
        read("boring", log("4.00", "&a;", '<!DOCTYPE x [<!ENTITY a "250">]>'))
    with pytest.raises(pb.InputError, match="nested deeper"):
        read("boring", "<a>" * 100_000)


def test_a_log_of_berthings(read):
    table = read("berthings", '船名,DWT,接岸速度(cm/s)\nA,"5,000",6.5\nB,,欠測\nC,3000,12\n')
    assert table[["speed_m_s", "dwt"]].to_numpy().tolist() == [[0.065, 5000], [0.12, 3000]]
    with pytest.raises(pb.InputError, match="no unit"):
        read("berthings", "speed\n0.2\n")


def test_a_fender_curve_gets_the_area_under_it(read):
    assert read("fender", "deflection (mm),reaction (kN)\n100,400\n300,400\n")["energy_knm"].tolist() == [0, 20, 100]
    with pytest.raises(pb.InputError, match="line 3, column A"):
        read("fender", "deflection_mm,reaction_kn\n100,400\n90,400\n")


@pytest.mark.parametrize(
    ("name", "count", "peak_m_s2"), [("test.knet", 5900, 0.04383), ("NIS090.AT2", 4096, 0.502749 * 9.80665)]
)
def test_the_sample_motions_give_their_listed_peaks(name, count, peak_m_s2):
    table = pb.read_table("motion", sample(name))
    assert (len(table), table["time_s"][1]) == (count, 0.01)
    assert table["acceleration_m_s2"].abs().max() == pytest.approx(peak_m_s2, abs=5e-6)


def test_every_form_of_a_motion_is_the_same(read):
    in_g = np.array([0, 0.1, -0.2, 0.3, -0.1, -0.05, -0.05, 0])
    clean = pd.DataFrame({"time_s": np.arange(8) * 0.01, "acceleration_m_s2": in_g * 9.80665})
    peer = "PEER\nevent\nACCELERATION TIME SERIES IN UNITS OF G\n{}\n" + "".join(f"{g:11.4E}" for g in in_g)
    forms = [
        read("motion", peer.format("NPTS=    8, DT=   .0100 SEC")),
        read("motion", peer.format("8  0.0100  NPTS, DT")),
        read("motion", clean.to_csv(index=False, sep=";", decimal=",")),
        read("motion", "\n".join(map(str, in_g * 980.665)), unit="gal", step_s=0.01),
        pb.read_table("motion", clean),
    ]
    for form in forms:
        assert_frame_equal(form, clean)
    with pytest.raises(pb.InputError, match="no unit"):
        read("motion", "\n".join(map(str, in_g)), step_s=0.01)
    with pytest.raises(pb.InputError, match="8 samples where its header says 9"):
        read("motion", peer.format("NPTS= 9, DT= .01 SEC"))
