"""Sheets of visual grades, as lists and as grids, in both languages."""

import pytest

import pierrel_bayes as pb

RIGHT = {("A-1", "d"), ("A-2", "b"), ("A-3", "d"), ("B-1", "a"), ("B-2", "c"), ("B-3", "d")}
LINES = sorted(RIGHT)
SHEETS = {
    "list": "date,item,pile,grade\n" + "".join(f"2025-07-01,pile_steel,{pile},{x}\n" for pile, x in LINES),
    "japanese list": "一般定期点検\n\n点検日,点検項目,杭番号,劣化度\n"
    + "".join(f"令和7年7月1日,鋼管杭 鋼材の腐食,{pile},{chr(ord(x) + 0xFEE0)}\n" for pile, x in LINES),
    "a column for the item": "date,pile,pile steel\n" + "".join(f"2025-07-01,{pile},{x}\n" for pile, x in LINES),
    "grid": "date: 2025-07-01\nitem: pile_steel\n\nrow,1,2,3\nA,d,b,d\nB,a,c,d\n",
    "japanese grid with a legend": "点検日：令和7年7月1日\n鋼管杭の劣化度\n\n"
    ",1,2,3\nA列,d,b,d\nB列,a,c,d\n\na,開孔や変形がある\n",
    "grid on its side": "date: 2025-07-01\nitem: pile_steel\n\nframe,A,B\n1,d,a\n2,b,c\n3,d,d\n",
    "grid from the far end": "date: 2025-07-01\nitem: pile_steel\n\nrow,3,2,1\nA,d,b,d\nB,d,c,a\n",
}


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "grades.csv").write_text(text, encoding=encoding)
    return pb.read_table("grade", tmp_path / "grades.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932"])
@pytest.mark.parametrize("form", SHEETS)
def test_every_form_gives_the_same_grades(tmp_path, form, encoding):
    table = read(tmp_path, SHEETS[form], encoding)
    assert sorted(zip(table["pile"], table["grade"], strict=True)) == LINES
    assert set(table["item"]) == {"pile_steel"}
    assert set(table["date"].astype(str)) == {"2025-07-01"}


def test_two_grids_on_a_sheet_keep_their_own_items(tmp_path):
    table = read(tmp_path, "点検日：2025-07-01\n鋼管杭\n,1,2\nA,d,d\n\n被覆防食工\n,1,2\nA,a,b\n")
    assert table.groupby("item")["grade"].sum().to_dict() == {"pile_steel": "dd", "coating": "ab"}


def test_the_items_of_the_ministrys_sheet_are_known(tmp_path):
    items = {"上部工（下面部）": "deck_underside", "上部工（下面部）（PC）": "prestressed_deck"}
    items |= {"上部工（上・側面部）": "deck_top", "車止め": "kerb", "渡版": "ramp", "鋼管杭等 被覆防食工": "coating"}
    text = "点検日,ブロック,点検項目,劣化度\n" + "".join(f"2025-07-01,1BL,{item},c\n" for item in items)
    assert read(tmp_path, text)["item"].tolist() == list(items.values())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SHEETS["list"].replace("B-1,a", "B-1,e"), "'e' is not a grade"),
        (SHEETS["list"].replace("pile_steel", "lamp", 1), "'lamp' is not an item"),
        (SHEETS["grid"].replace("item: pile_steel\n", ""), "does not say which item"),
        (SHEETS["grid"].replace("a,c,d", "d,c,d,a"), "lies in no column of grades"),
    ],
)
def test_a_grade_that_cannot_be_placed_is_an_error(tmp_path, text, said):
    with pytest.raises(pb.InputError, match=said):
        read(tmp_path, text)
