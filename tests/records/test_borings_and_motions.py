"""Drives worked out from their parts, inclined holes, and what the headers of motions say."""

import numpy as np
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.seismic import MotionFile
from pierrel_bayes.records.kinds.motion import read_motion
from pierrel_bayes.records.kinds.motion_record import require_a_pair
from pierrel_bayes.records.opening.notes import Notes
from tests.builders import sample, section_1
from tests.records.sheets import listed, write_csv


@pytest.fixture
def read(tmp_path):
    return lambda text, **settings: pb.read_table("boring", write_csv(tmp_path / "log", text), **settings)


def group(name, cells):
    lines = [["GROUP", name], ["HEADING", *cells], ["DATA", *cells.values()]]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines) + "\n"


def ags(inc=(), pen=(), **cells):
    cells |= {f"INC{n}": each for n, each in enumerate(inc, 1)} | {f"PEN{n}": each for n, each in enumerate(pen, 1)}
    test = {"LOCA_ID": "B", "ISPT_TOP": 10} | {f"ISPT_{name}": value for name, value in cells.items()}
    return group("LOCA", {"LOCA_ID": "B", "LOCA_GL": 2}) + group("ISPT", test)


def xml(parts, basics="<孔口標高>2</孔口標高>"):
    test = "".join(
        f"<標準貫入試験_{name}>{value}</標準貫入試験_{name}>" for name, value in ({"開始深度": 10} | parts).items()
    )
    return (
        f'<ボーリング情報 DTD_version="3.00"><ボーリング名>B</ボーリング名>'
        f"<ボーリング基本情報>{basics}</ボーリング基本情報>"
        f"<標準貫入試験>{test}</標準貫入試験></ボーリング情報>"
    )


STEPS = {"0_10打撃回数": 20, "0_10貫入量": 10, "10_20打撃回数": 30, "10_20貫入量": 5}


@pytest.mark.parametrize(
    ("log", "n", "refusal"),
    [
        (ags(inc=(1, 2, 3, 3, 4, 4)), 14, False),
        (ags(inc=(1, 2, 3, 3, 4, 4), pen=(75, 150, 225, 300, 375, 450)), 14, False),
        (ags(inc=(5, 9, 20, 30), pen=(75, 75, 75, 25), NVAL=150), 150, True),
        (ags(inc=(5, 9, 20, 30), NPEN=250, NVAL=50), 150, True),
        (ags(inc=(0,) * 6, pen=(0,) * 6, NVAL=12), 12, False),
        (ags(inc=(1, 0, 0, 0, 0, 0), pen=(75,) * 6), 0, False),
        (ags(NVAL=12, NPEN=300), 12, False),
        (ags(NVAL=50, NPEN=350), 75, True),
        (ags(MAIN=50, NVAL=75, NPEN=350), 75, True),
        (ags(REP="N=14 (1,2/3,3,4,4)"), 14, False),
        (ags(REP="N>50 (5,7/10,14,26 for 50mm)"), 75, True),
        (ags(REP="50/100mm"), 150, True),
        (ags(REP="N>50"), 50, True),
        (ags(SEAT=25, NPEN=50), 150, True),
        (ags(NVAL=0, NPEN=0), 50, True),
        (ags(REM="Hammer bouncing"), 50, True),
        (ags(SWP=450), 0, False),
        (xml(STEPS), 100, True),
        (xml({"0_10打撃回数": 2, "0_10貫入量": 10, "合計打撃回数": 9, "合計貫入量": 30}), 9, False),
        (xml({"備考": "貫入不能"}), 50, True),
        (xml({"合計打撃回数": 0, "合計貫入量": 0}), 50, True),
        (xml({"合計打撃回数": 0, "合計貫入量": 50, "備考": "ロッド自沈"}), 0, False),
        ("level_m,n\n-8,貫入不能", 50, True),
        ("level_m,n\n-8,0/0", 50, True),
        ("level_m,n,備考\n-8,0,ハンマー反発", 50, True),
        ("level_m,打撃回数,貫入量(cm)\n-8,0,0", 50, True),
    ],
)
def test_a_drive_from_whatever_is_logged(read, log, n, refusal):
    table = read(log, datum_offset_m=0)
    assert listed(table, "level_m", "n", "refusal") == [(-8, n, refusal)]
    assert table.attrs["warnings"] == []
    assert listed(read(table.to_csv(index=False)), "n", "refusal") == [(n, refusal)]


@pytest.mark.parametrize(
    ("log", "n"),
    [
        (ags(inc=(1, 2, 3, 3, 4, 4), NVAL=41), 14),
        (xml(STEPS | {"合計打撃回数": 5}), 100),
        ("level_m,n,blows\n-8,41,14", 14),
    ],
)
def test_blows_that_do_not_add_up_to_the_reported_n_are_pointed_out(read, log, n):
    table = read(log, datum_offset_m=0)
    assert table["n"].tolist() == [n]
    assert "do not add up" in table.attrs["warnings"][0]


@pytest.mark.parametrize(
    "log",
    [
        xml(STEPS, "<孔口標高>2</孔口標高><掘進角度>30</掘進角度>"),
        xml(STEPS, "<孔口標高>2</孔口標高><角度>30.00</角度>"),
        ags(NVAL=9) + group("HORN", {"LOCA_ID": "B", "HORN_TOP": 0, "HORN_BASE": 20, "HORN_INCL": 60}),
        "孔口標高:2\n掘進角度:30°\n深度,N値\n10,9",
    ],
)
def test_an_inclined_hole_has_true_levels(read, log):
    assert listed(read(log, datum_offset_m=0), "depth_m", "level_m") == [(10, pytest.approx(2 - 5 * 3**0.5))]


def test_a_hole_that_is_logged_as_flat_is_taken_as_vertical_with_a_warning(read):
    table = read(xml(STEPS, "<孔口標高>2</孔口標高><掘進角度>90</掘進角度>"), datum_offset_m=0)
    assert (table["level_m"][0], "too flat" in table.attrs["warnings"][0]) == (-8, True)


@pytest.mark.parametrize(
    ("log", "holes"),
    [
        (xml(STEPS, ""), []),
        (xml(STEPS, "<孔口標高>9999.99</孔口標高>"), []),
        ("hole,collar_m,depth_m,n\nA,2,1,9\n,,2,9\nB,,1,9\n,,2,9", ["A", "A"]),
        ("孔名:A\n孔口標高:2\n深度,N値\n1,9\n孔名:B\n深度,N値\n1,9", ["A"]),
    ],
)
def test_a_hole_with_no_level_costs_a_warning_and_never_takes_anothers(tmp_path, log, holes):
    records = pb.read_records(section_1(), borings=write_csv(tmp_path / "log", log))
    assert records.boring["hole"].tolist() == holes
    assert records.warnings[0].endswith("no collar level are left out: B.")


def test_ags_with_no_tests_costs_a_warning_and_ags3_is_named(read):
    assert read(group("LOCA", {"LOCA_ID": "B"})).attrs["warnings"] == ["The log has no penetration tests."]
    with pytest.raises(pb.InputError, match="is AGS3"):
        read('"**PROJ"\n"*PROJ_ID"\n"1"\n\n"**DICT"\n"*DICT_TYPE","*DICT_GRP"\n"GROUP","XTRA"\n')


@pytest.mark.parametrize("name", ["19-1381_bom.ags", "A112794-28.ags", "BED0210.XML", "BED0400.XML"])
def test_the_public_logs_agree_with_their_own_totals(name):
    assert pb.read_table("boring", sample(name), datum_offset_m=0).attrs["warnings"] == []


GAL = np.array([0, 10, -20, 30, -10, -5, -5, 0, 4, -4])


def knet_csv(origin="2019/01/02 17:47:00"):
    head = f"K-NET CSV\nEvent\nOriginTime,Latitude,Longitude,Depth(km),Magnitude\n{origin},36,140,40,5\nStation\n"
    head += (
        "Code,Latitude,Longitude,Height(m)\nXXX001,36,140,17\nRecord\nSamplingFrequency(Hz)\n10\nDurationTime(s)\n1\n"
    )
    head += "Offset\nN-S(gal),E-W(gal),U-D(gal)\n7,0,0\nTime,RelativeTime(s),N-S(gal),E-W(gal),U-D(gal)"
    samples = [f"2019/01/02 17:47:27.{n}0,0.{n}0,{gal + 7},{2 * gal},0" for n, gal in enumerate(GAL)]
    return "\n".join([*(f"#{line}" for line in head.splitlines()), *samples])


def at2(title):
    return f"PEER\n{title}\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 10, DT= .01 SEC\n" + " ".join(
        map(str, GAL / 1000)
    )


@pytest.fixture
def motion(tmp_path):
    def read_text(text, **settings):
        return read_motion(write_csv(tmp_path / "m", text), MotionFile(file="m", **settings), Notes())

    return read_text


def test_the_csv_form_of_k_net(motion):
    for column, gal in ((3, GAL), (4, 2 * GAL)):
        record = motion(knet_csv(), column=column)
        assert record.acceleration_m_s2 == pytest.approx(gal / 100)
        assert (record.step_s, record.distance_km) == (0.1, 40)
    with pytest.raises(pb.InputError, match=r"holds 3 components.*column = 4 → E-W"):
        motion(knet_csv())


def test_a_pair_is_of_one_earthquake_and_one_component(motion):
    north, east = (motion(knet_csv(), column=column) for column in (3, 4))
    kobe = [motion(at2(f"KOBE 01/16/95 2046, SITE, {part} (CUE)")) for part in ("090", "270", "000", "UP")]
    for pair in ((north, north), (kobe[0], kobe[1]), (north, motion(at2("no title")))):
        require_a_pair(*pair, None, "pair")
    for pair, cause in (
        ((north, east), "two components, N-S and E-W"),
        ((kobe[0], kobe[2]), "two components"),
        ((kobe[0], kobe[3]), "two components"),
        ((north, motion(knet_csv("2019/01/02 18:05:00"), column=3)), "two earthquakes"),
        ((east, kobe[0]), "two earthquakes"),
    ):
        with pytest.raises(pb.InputError, match=cause):
            require_a_pair(*pair, None, "pair")


def test_the_sample_motions_name_their_earthquake_and_component():
    records = [read_motion(sample(name), MotionFile(file=name), Notes()) for name in ("test.knet", "NIS090.AT2")]
    assert [(str(each.event.origin.date()), each.azimuth_deg) for each in records] == [
        ("1996-08-11", 90),
        ("1995-01-16", 90),
    ]
