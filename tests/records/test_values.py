import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pierrel_bayes.records.finding.dates import parse_date
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.values import BadValue, blow_count, number, split_datum

seeded = settings(derandomize=True, database=None, deadline=None)
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
days = st.dates(datetime.date(1930, 1, 1), datetime.date(2099, 12, 31))


@seeded
@given(
    st.integers(-99_999, 99_999),
    st.sampled_from("-−▲△"),
    st.sampled_from(".,"),
    st.booleans(),
    st.sampled_from(["", "D.L.", "T.P. "]),
)
def test_a_number_survives_every_way_of_typing_it(hundredths, minus, decimal, wide, datum):
    text = datum + f"{hundredths / 100:.2f}m".replace(".", decimal).replace("-", minus)
    named, rest = split_datum(plain(text.translate(FULL_WIDTH) if wide else text))
    assert number(rest) == (hundredths / 100, "m")
    assert named == (datum.replace(".", "").strip() or None)


@seeded
@given(st.integers(1000, 10**8), st.sampled_from([(",", "."), (".", ","), (" ", ",")]))
def test_thousands_are_read_by_the_decimal_sign(value, signs):
    assert number(f"{value:,}".replace(",", signs[0]), signs[1], grouped=True)[0] == value


def test_thousands_are_not_guessed():
    with pytest.raises(BadValue, match="decimals or thousands"):
        number("5.000", None, grouped=True)


@seeded
@given(days)
def test_a_date_survives_every_way_of_typing_it(day):
    era, letter, first = next(
        e for e in (("令和", "R", 2019), ("平成", "H", 1989), ("昭和", "S", 1926)) if day.year >= e[2]
    )
    year = day.year - first + 1
    serial = float((day - datetime.date(1900, 1, 1)).days + 2)  # Excel counts a 29 February 1900
    forms = [
        f"{era}{year if year > 1 else '元'}年{day.month}月{day.day}日",
        f"{letter}{year}.{day.month}.{day.day}",
        serial,
        f"{day:%Y/%m/%d}",
        f"{day:%d %b %Y}",
    ]
    assert {parse_date(form) for form in forms} == {day}
    assert parse_date(f"{day:%d/%m/%Y}", "dmy") == parse_date(f"{day:%m/%d/%Y}", "mdy") == day


def test_a_year_alone_is_its_middle():
    assert parse_date(2015.0) == parse_date("H27") == parse_date("2015年") == datetime.date(2015, 7, 1)


@pytest.mark.parametrize("text", ["27.10.3", "2023-02-30", "H99.1.1", "123", "soon"])
def test_a_doubtful_date_is_refused(text):
    with pytest.raises(BadValue):
        parse_date(text)


@settings(seeded, max_examples=400)
@given(st.text("0123456789.,-+/ eE▲>年月HRm²٣", max_size=12) | st.text(max_size=8))
def test_any_text_gives_a_finite_value_or_a_clear_refusal(text):
    for parse, finite in (
        (number, lambda v: abs(v[0]) < float("inf")),
        (parse_date, bool),
        (blow_count, lambda v: v.blows == v.blows),
    ):
        try:
            assert finite(parse(plain(text)))
        except BadValue as error:
            assert error.cause and error.remedy
