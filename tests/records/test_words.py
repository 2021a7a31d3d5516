"""No default overrules a sheet's words: a unit, a datum or an electrode that it speaks of is obeyed, or asked about."""

import random

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from tests.builders import section_1
from tests.records.sheets import DAY, write_csv, write_xlsx

# For each kind: its lines, and its headers in English and Japanese. {} stands where a column's unit may go.
LINES = {
    "thickness": [[DAY, "A-1", 1, -0.5, 9.1], [DAY, "A-2", 1, -2.5, 10.3]],
    "potential": [[DAY, "A-1", -1.5, -950], [DAY, "A-2", -2.5, -910]],
    "mill": [["K1", 296], ["K2", 309]],
    "boring": [["B-1", -9.5, 6], ["B-1", -10.5, 12]],
    "anode": [[DAY, 120, 72], [DAY, 120, 65]],
    "berthings": [[0.08, 6500], [0.11, 7200]],
}
HEADERS = {
    "thickness": ("Date,Pile,Row,Elevation(m),Thickness(mm)", "測定日,杭番号,列,標高(m),肉厚(mm)"),
    "potential": ("Date,Pile,Level(m),Potential(mV)", "測定日,杭番号,標高(m),電位(mV)"),
    "mill": ("Heat,Yield(MPa)", "溶鋼番号,降伏点(N/mm2)"),
    "boring": ("Hole,Level(m),N", "孔名,標高(m),N値"),
    "anode": ("Date,Initial mass(kg),Mass(kg)", "測定日,初期質量(kg),残存質量(kg)"),
    "berthings": ("Speed(m/s),Displacement(t)", "接岸速度(m/s),排水量(t)"),
}
FEET, INCHES = (("feet", "ft", "フィート"), 0.3048), (("inches", "in", "インチ"), 25.4)
CENTIMETRES = ("centimetres", "cm", "センチ")
# A kind, its column's place and field, what the column is called, a unit's names, and its factor by definition.
QUANTITIES = [
    ("thickness", 3, "level_m", ("elevations", "標高"), *FEET),
    ("thickness", 3, "level_m", ("levels", "測定高さ"), CENTIMETRES, 0.01),
    ("thickness", 4, "thickness_mm", ("wall thicknesses", "肉厚"), *INCHES),
    ("thickness", 4, "thickness_mm", ("thickness", "板厚"), CENTIMETRES, 10),
    ("potential", 2, "level_m", ("depths", "標高"), *FEET),
    ("potential", 3, "potential_mv", ("potentials", "電位"), ("volts", "V", "ボルト"), 1000),
    ("mill", 1, "yield_mpa", ("stresses", "降伏点"), ("ksi", "ksi", "ksi"), 6.894757293),
    ("boring", 1, "level_m", ("levels", "標高"), *FEET),
    ("anode", 2, "mass_kg", ("weights", "質量"), ("pounds", "lb", "ポンド"), 0.45359237),
    ("berthings", 0, "speed_m_s", ("speeds", "接岸速度"), ("knots", "kt", "ノット"), 1852 / 3600),
]
UNIT_NOTES = [
    *("All {en} in {word}", "Note: {en} are given in {word}.", "{en} ({symbol})", "Units: {symbol}", "UNITS = {word}"),
    *("The divers wrote the {en} down in {word}", "Berth 3, 2024; {en} in {word} unless noted", "{word} for {en}"),
    *(
        "※{ja}の単位は{symbol}",
        "（単位：{symbol}）",
        "{ja}は{katakana}で記入した",
        "注）{ja}は{symbol}表示",
        "{ja}：{symbol}単位",
    ),
]
DATUMS = [
    *("NAVD88", "NAVD 88", "AHD", "T.P.", "Tokyo Peil", "mean sea level", "MSL", "MLLW", "Ordnance Datum", "LAT"),
    *("top of deck", "the site benchmark", "東京湾平均海面", "A.P.", "平均水面", "上部工天端", "仮ベンチ", "H.W.L."),
]
DATUM_NOTES = [
    *("Datum: {}", "Levels are relative to {}", "All elevations in m above {}", "Depths measured from {}"),
    *("Vertical datum is {}.", "標高は{}を基準とする", "基準面：{}", "※高さは{}からの値", "標高は{}を±0とした"),
]


def header(kind, lang=0, bare=None):
    labels = HEADERS[kind][lang].split(",")
    return [label.partition("(")[0] if at == bare else label for at, label in enumerate(labels)]


def with_note(folder, lines, note, where):
    """A file that has a note in one of the places where people put them."""
    head, *body = lines
    in_cells = {
        "title": [[note], *lines],
        "footer": [*lines, [], [note]],
        "header": [[*head, "", note], *body],
        "remark": [[*head, "Remarks"], [*body[0], note], *body[1:]],
    }
    if where in in_cells:
        return write_csv(folder / "a.csv", in_cells[where])
    finish = {
        "box": lambda _, sheet: sheet.insert_textbox("H2", note),
        "comment": lambda _, sheet: sheet.write_comment("A1", note),
        "page": lambda _, sheet: sheet.set_footer(f"&L&9{note}&R&P"),
    }
    sheets = {"Cover": [["Report"], [note]], "Data": lines} if where == "cover" else lines
    return write_xlsx(folder / "a.xlsx", sheets, finish.get(where))


PLACES = ["title", "footer", "header", "remark", "box", "comment", "page", "cover"]


def read_or_asked(kind, file, field, setting):
    try:
        return pb.read_table(kind, file)[field].to_numpy()
    except pb.InputError as error:
        assert setting in str(error).lower()
        return None


def test_words_about_a_unit_give_the_converted_value_or_a_question(tmp_path):
    rng, converted = random.Random(0), 0
    for _ in range(250):
        kind, at, field, (en, ja), (word, symbol, katakana), factor = rng.choice(QUANTITIES)
        lines = [header(kind, rng.randrange(2), rng.choice([at, at, None])), *LINES[kind]]
        note = rng.choice(UNIT_NOTES).format(en=en, ja=ja, word=word, symbol=symbol, katakana=katakana)
        if rng.random() < 0.2:
            cells = [note := rng.choice(["Units", "単位", "UOM", ""]), *[rng.choice([symbol.upper(), word])] * 2]
            lines = [[*line[: at + 1], cell, *line[at + 1 :]] for line, cell in zip(lines, cells, strict=True)]
            file = write_csv(tmp_path / "a.csv", lines)
        else:
            file = with_note(tmp_path, lines, note, rng.choice(PLACES))
        found = read_or_asked(kind, file, field, "unit")
        if found is not None:
            assert found == pytest.approx([line[at] * factor for line in LINES[kind]]), (note, lines)
            converted += 1
    assert converted > 30


def test_words_about_a_datum_are_a_question_that_the_offset_settles(tmp_path):
    rng = random.Random(0)
    for _ in range(150):
        kind, at = rng.choice([("thickness", 3), ("potential", 2), ("boring", 1)])
        lines, datum = [header(kind, rng.randrange(2)), *LINES[kind]], rng.choice(DATUMS)
        note = rng.choice(DATUM_NOTES).format(datum)
        if rng.random() < 0.2:
            cells = [rng.choice(["Datum", "基準面", "Level datum"]), datum, datum]
            file = write_csv(tmp_path / "a.csv", [[*line, cell] for line, cell in zip(lines, cells, strict=True)])
        else:
            file = with_note(tmp_path, lines, note, rng.choice(PLACES))
        assert read_or_asked(kind, file, "level_m", "datum_offset_m") is None, (kind, note)
        shifted = pb.read_table(kind, file, datum_offset_m=1)["level_m"]
        assert shifted.tolist() == [line[at] + 1 for line in LINES[kind]]


ORDINARY = [
    *("単位:mm", "(単位:m)", "肉厚測定結果一覧表 (単位:mm)", "Units: metric", "Levels in m CD, thickness in mm"),
    *(
        "標高はD.L.基準",
        "基準面:C.D.L.",
        "Datum: Chart Datum",
        "Levels relative to chart datum",
        "標高は工事用基準面による",
    ),
    *("H.W.L.+1.70m L.W.L.±0.00m", "天端高 +3.50m", "設計水深 -7.5m", "H.W.L.", "海底面", "M.S.L. = D.L.+1.05"),
    *("HWL is 1.7 m above datum", "Deck level +3.5 m", "24 inch pipe piles, 60 ft long", "鋼管杭 φ700×12t L=25m"),
    *(
        "測定は0.1mm単位で行った",
        "Readings to the nearest mm",
        "腐食速度の単位はmm/年",
        "塗膜厚(μm)は別紙",
        "Pile diameter (cm): 70",
    ),
    *(
        "港湾の施設の技術上の基準による",
        "判定基準:点検診断ガイドライン",
        "Datum: 03.06.2024",
        "Marine growth below MSL was removed",
    ),
    *(
        "Surveyed in June by Unit 3",
        "杭頭から海底面まで目視した",
        "高さは潮位表から求めた",
        "Foot of pile is buried",
        "ボルト緩みあり",
    ),
    *(
        "単位体積重量 18kN/m3",
        "トンネル側",
        "縮尺 1:100",
        "Water depth at berth 7.5 m",
        "水中部はケレン後に測定",
        "Datum:",
        "ひび割れ深さ(mm)は別紙",
        "Crack depth in mm",
    ),
]


@pytest.mark.parametrize("kind", ["thickness", "potential", "boring"])
def test_ordinary_notes_change_nothing_and_ask_nothing(kind, tmp_path):
    with_units = header(kind, 1)
    clean = pb.read_table(kind, write_csv(tmp_path / "a.csv", [with_units, *LINES[kind]]))
    for number, note in enumerate(ORDINARY):
        labels = with_units if number % 2 else [label.partition("(")[0] for label in with_units]
        for where in ("title", "remark"):
            table = pb.read_table(kind, with_note(tmp_path, [labels, *LINES[kind]], note, where))
            assert (table.equals(clean), table.attrs["warnings"]) == (True, []), note


@pytest.fixture
def read(tmp_path):
    return lambda kind, text, **settings: pb.read_table(kind, write_csv(tmp_path / "a.csv", text), **settings)


KEYS, JA_KEYS, SPOT = "Date,Pile,Row,Level (m)", "測定日,杭番号,列,標高(m)", f"{DAY},A-1,1,-0.5"
BARE = "Date,Pile,Row,Level,Thickness"


@pytest.mark.parametrize(
    ("kind", "text", "column", "figures"),
    [
        # Headers of several lines
        ("thickness", f"{KEYS},Original,Measured\n,,,,thickness,thickness\n{SPOT},12,9.1", "thickness_mm", [9.1]),
        ("thickness", f",,,,Original,Measured\n{KEYS},thickness,thickness\n{SPOT},12,9.1", "nominal_mm", [12]),
        ("thickness", f"{KEYS},Nominal,Wall,Loss\n,,,,t1 (mm),t2 (mm),t1-t2\n{SPOT},12,9.1,2.9", "thickness_mm", [9.1]),
        ("thickness", f"{KEYS},Wall (in),\n,,,,Nominal,Actual\n{SPOT},0.5,0.4", "thickness_mm", [10.16]),
        ("thickness", f"{JA_KEYS},肉厚(mm),\n,,,,設計値,実測値\n{SPOT},12,9.1", "nominal_mm", [12]),
        ("thickness", f"{JA_KEYS},元厚,腐食量\n,,,,T1,T1-T2\n{SPOT},12,2.9", "thickness_mm", [9.1]),
        ("thickness", f"測定,杭,列,測定,現有\n年月日,番号,,標高,肉厚\n{SPOT},9.1", "thickness_mm", [9.1]),
        ("thickness", f"{JA_KEYS},肉厚,,,\n,,,,0,90,180,270\n{SPOT},9,8,7,6", "thickness_mm", [9, 8, 7, 6]),
        ("thickness", f"{BARE}\n,,-,m,-\n{SPOT},9", "thickness_mm", [9]),
        ("thickness", f"{BARE}\nUnit,,,ft,in\n{DAY},A-1,1,-10,0.4", "level_m", [-3.048]),
        ("thickness", "杭番号,列,標高,肉厚,\n,,,H27,R5\nA-1,1,0,10,9", "thickness_mm", [10, 9]),
        (
            "mill",
            "溶鋼番号,降伏点(N/mm2),,引張強さ,\n,規格値,実測値,規格値,実測値\nK1,235,296,400,441",
            "yield_mpa",
            [296],
        ),
        ("mill", "Heat,Yield (ksi),\n,Min.,Actual\nK1,35,50", "yield_mpa", [344.737865]),
        ("potential", f"Date,Pile,Potential (V),\n,,On,Off\n{DAY},A-1,-1.05,-0.76", "potential_mv", [-760]),
        ("potential", f"測定日,杭番号,電位(mV),\n,,通電時,遮断時\n{DAY},A-1,-1050,-760", "potential_mv", [-760]),
        ("anode", f"Date,Mass (lb),\n,Initial,Remaining\n{DAY},200,100", "mass_kg", [45.359237]),
        ("anode", f"測定日,質量(kg),\n,初期,残存\n{DAY},120,72", "initial_mass_kg", [120]),
        ("boring", "Hole,Ground,Test,SPT\n,level (m),depth (m),N\nB-1,-7,2,6", "level_m", [-9]),
        ("boring", "孔名,孔口,試験,N値\n,標高,深度,\nB-1,-7,2,6", "level_m", [-9]),
        ("berthings", "Berthing,Deadweight\nspeed (cm/s),tonnage\n8,5000", "speed_m_s", [0.08]),
        ("fender", "変位,反力\n(cm),(tf)\n10,10\n20,20", "deflection_mm", [0, 100, 200]),
        ("grade", f"Date,Pile,Grade,\n,,Steel,Coating\n{DAY},A-1,d,b", "item", ["pile_steel", "coating"]),
        ("grade", f"調査日,杭番号,劣化度,\n,,鋼材,被覆\n{DAY},A-1,d,b", "grade", ["d", "b"]),
        ("thickness", f"{JA_KEYS},肉厚(mm),\n,,,,t0,t1\n{SPOT},12,9.1", "thickness_mm", [9.1]),
        # Columns that only seem to speak of what is read
        ("thickness", f"{BARE},Diver\n{SPOT},9,TP", "level_m", [-0.5]),
        ("thickness", f"{BARE},Marine growth (cm),Tide level (m)\n{SPOT},9,6,0.4", "thickness_mm", [9]),
        ("mill", "溶鋼番号,降伏点,引張強度\nK1,296,410\nK2,309,425", "yield_mpa", [296, 309]),
        # Potentials
        ("potential", f"測定日,オン電位(mV),インスタントオフ電位(mV)\n{DAY},-1050,-760", "potential_mv", [-760]),
        ("potential", f"Date,ON (mV),Instant-off (mV)\n{DAY},-1050,-760", "potential_mv", [-760]),
        ("potential", f"Date,Potential (mV),Off potential (mV)\n{DAY},-950,", "potential_mv", [-950]),
        ("potential", f"Date,Pile,Potential\n{DAY},A-1,-950\n,Protection criterion,-800", "potential_mv", [-950]),
        ("potential", f"測定日,電位,防食電位\n{DAY},-950,-780", "potential_mv", [-950]),
        # Units and datums that are obeyed
        ("thickness", f"Thickness and levels in cm\n{BARE}\n{DAY},A-1,1,-50,0.9", "level_m", [-0.5]),
        ("thickness", f"Units,ft\n{BARE} (in)\n{DAY},A-1,1,-10,0.4", "level_m", [-3.048]),
        ("thickness", f"{BARE},Level unit\n{DAY},A-1,1,-10,9,ft\n{DAY},A-2,1,-1,9,m", "level_m", [-3.048, -1]),
        ("thickness", f"{BARE},Datum\n{SPOT},9,CD\n{DAY},A-2,1,-1,9,D.L.", "level_m", [-0.5, -1]),
        ("boring", "貫入量の単位はmm\n孔名,標高,打撃回数,貫入量\nB-1,-9,50,50", "penetration_mm", [50]),
        ("boring", "Depths are measured from the seabed\nHole,Collar,Depth,N\nB-1,-7,2,6", "level_m", [-9]),
        (
            "fender",
            "Deflections in cm; reactions in tf\nDeflection,Reaction\n10,10\n20,20",
            "deflection_mm",
            [0, 100, 200],
        ),
    ],
)
def test_what_is_said_plainly_is_obeyed(read, kind, text, column, figures):
    assert read(kind, text)[column].tolist() == pytest.approx(figures)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("thickness", f"単位:0.1mm\n{BARE}\n{SPOT},55", "'単位:0.1mm' may give"),
        ("thickness", f"Survey recorded in imperial units\n{KEYS},Thickness (mm)\n{SPOT},9", "another unit"),
        ("thickness", f"Units: inches\n{BARE}\n{SPOT},0.4", "may give level_m"),
        ("thickness", f"単位:%\n{JA_KEYS},元厚,腐食量\n{SPOT},12,5", "may give loss_mm"),
        ("thickness", f"{BARE},Level unit\n{SPOT},9,ft\n{DAY},A-2,1,-1,9,", "line 3, column F: Level unit is blank"),
        ("thickness", f"{BARE},Units\n{SPOT},9,mm\n{DAY},A-2,1,-1,9,gauge", "line 3, column F: 'gauge' is not a unit"),
        ("thickness", f"Date,Pile,Row,Level (NAVD88),Wall\n{SPOT},9", "from NAVD88.*datum_offset_m"),
        ("thickness", f"Date,Pile,Row,Level,Wall\n,,,from top of deck,\n{SPOT},9", "top of deck.*datum_offset_m"),
        ("thickness", f"測定日,杭番号,列,標高(東京湾平均海面),肉厚\n{SPOT},9", "datum_offset_m"),
        ("thickness", f"標高はT.P.表示(D.L.=T.P.-1.05m)\n{BARE}\n{SPOT},9", "on TP.*datum_offset_m"),
        ("thickness", f"※下向きを正とする\n{BARE}\n{DAY},A-1,1,0.5,9", "counted downward.*positive ="),
        ("thickness", f"{BARE},補正後標高\n{SPOT},9,-1.6", "both 'Level' and '補正後標高' could be level_m"),
        ("thickness", f"{BARE},Thickness after cleaning\n{SPOT},9,6.5", "could be thickness_mm"),
        ("thickness", f"{BARE}\n{DAY},A-1,1,−1²,9", "line 2, column D: '−1²' has a raised"),
        ("thickness", f"{BARE}\n{DAY},A-2①,1,-1,9", "line 2, column B"),
        ("mill", "Heat,Yield,Retest yield\nK1,296,240", "could be yield_mpa"),
        ("anode", f"測定日,初期質量,残存質量,清掃後の質量\n{DAY},120,72,60", "could be mass_kg"),
        ("berthings", "Displacement,Speed at contact\n6500,0.08", "would not be used.*speed_m_s"),
        ("berthings", "Speed (m/s),Speed at contact\n0.12,0.08", "could be speed_m_s"),
        ("potential", f"Date,Potential,Depolarised potential\n{DAY},-1050,-700", "could be potential_mv"),
        ("potential", f"Date,On (mV),Off (mV)\n{DAY},-1050,-760\n{DAY},-990,", "line 3, column C: .*none with it off"),
        ("potential", f"Potentials are against a lead reference\nDate,Potential\n{DAY},-950", "electrode_offset_mv"),
        ("potential", f"測定日,電位\n{DAY},-950\n※鉛電極で測定", "electrode_offset_mv"),
    ],
)
def test_what_is_in_doubt_is_asked(read, kind, text, message):
    with pytest.raises(pb.InputError, match=message):
        read(kind, text)


def test_a_note_of_low_water_takes_the_berths_and_a_column_of_datums_holds_line_by_line(read):
    berth = section_1(site={"lwl_m": 0.3})
    assert read("thickness", f"標高はL.W.L.基準\n{BARE}\n{SPOT},9", berth=berth)["level_m"].tolist() == [-0.2]
    mixed = f"{BARE},基準面\n{SPOT},9,D.L.\n{SPOT},9,T.P."
    assert read("thickness", mixed, datum_offset_m=1)["level_m"].tolist() == [-0.5, 0.5]


def test_the_setting_settles_a_note_that_is_at_odds_with_the_header(read):
    text = f"All elevations in feet\n{KEYS},Wall (mm)\n{SPOT},9"
    assert [read("thickness", text, units={"level_m": unit})["level_m"][0] for unit in ("m", "ft")] == [-0.5, -0.1524]


def test_an_electrode_in_a_text_box_is_seen(tmp_path):
    lines = [header("potential"), *LINES["potential"]]
    with pytest.raises(pb.InputError, match="electrode_offset_mv"):
        pb.read_table("potential", with_note(tmp_path, lines, "照合電極：飽和硫酸銅", "box"))
    assert len(pb.read_table("potential", with_note(tmp_path, lines, "照合電極：海水塩化銀", "box"))) == 2


def test_a_note_in_an_ods_comment_is_seen(tmp_path):
    from odf import office, opendocument, table, text

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="S")
    for line in (BARE, f"{DAY},A-1,1,-10,9"):
        sheet.addElement(row := table.TableRow())
        for value in line.split(","):
            row.addElement(cell := table.TableCell(valuetype="string", stringvalue=value))
    cell.addElement(comment := office.Annotation())
    comment.addElement(text.P(text="Levels in feet"))
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "a.ods")
    assert pb.read_table("thickness", tmp_path / "a.ods")["level_m"].tolist() == [-3.048]


def test_text_that_may_be_in_the_wrong_encoding_is_shown(tmp_path):
    file = write_csv(tmp_path / "a.csv", f"{BARE},Position\n{SPOT},9,Côté", "cp1252")
    assert "Windows-1252, which gives 'Côté'" in pb.read_table("thickness", file).attrs["warnings"][0]
    assert pb.read_table("thickness", file, encoding="cp1252").attrs["warnings"] == []


def survey(**columns):
    count = len(next(iter(columns.values())))
    spots = {"date": DAY, "pile": [f"A-{number}" for number in range(count)], "row": 1, "level_m": -1.0}
    return pd.DataFrame(spots | columns)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"T1": [10.6] * 3, "T2": [9.1, 8.4, 8.8]}, "column E: every figure of this column is the nominal wall"),
        ({"thickness_mm": [10.6] * 8}, "is the nominal wall"),
        ({"thickness_mm": [9.1, 0.402, 8.8]}, "line 3, column E: 0.402 mm would be a usual wall if it were in inches"),
    ],
)
def test_walls_are_checked_against_the_nominal(columns, message):
    with pytest.raises(pb.InputError, match=message):
        pb.read_records(section_1(), thickness=survey(**columns))
    settled = pb.read_records(section_1(), thickness={"file": survey(**columns), "readings": "wall"})
    assert len(settled.thickness) == np.size(list(columns.values()))


def test_a_sound_wall_may_read_its_nominal_and_a_thin_one_is_data():
    for columns in ({"N": [10.6] * 3, "S": [10.5, 10.6, 10.4]}, {"thickness_mm": [10.6, 10.6]}, {"t": [9, 1.1, 9]}):
        assert pb.read_records(section_1(), thickness=survey(**columns)).warnings == ()


@pytest.mark.parametrize(
    ("kind", "columns"),
    [
        ("thickness", {"thickness_mm": [9.1, 9.3, 10.0]}),
        ("potentials", {"potential_mv": [-950, -960, -780]}),
        ("mill_sheets", {"yield_mpa": [296, 309, 235]}),
        ("grades", {"item": ["pile_steel"] * 3, "grade": list("ddb")}),
    ],
)
@pytest.mark.parametrize("word", ["Test block", "目安"])
def test_a_word_among_the_piles_is_a_question(kind, columns, word):
    sheet = survey(**columns).assign(pile=["A-1", "A-2", word])
    with pytest.raises(pb.InputError, match=f"line 4.*'{word}' is no pile"):
        pb.read_records(section_1(), **{kind: sheet})
    assert pb.read_records(section_1(), **{kind: {"file": sheet, "rows": {word: 1}}}).files[0].used == 3


def test_a_potential_off_the_pile_is_refused():
    sheet = pd.DataFrame({"date": DAY, "level_m": [-1, 8], "potential_mv": -950})
    with pytest.raises(pb.InputError, match=r"line 3.*8 m is off the pile"):
        pb.read_records(section_1(), potentials=sheet)
