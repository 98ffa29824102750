import contextlib
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit import InputError
from fieldkit.records import dates, kinds
from fieldkit.records.doubts import Curve, size_doubt
from fieldkit.records.ids import hashed_id, normal_name
from fieldkit.records.numbers import convert, parse_number
from fieldkit.records.rules import check_record, clean_values
from fieldkit.records.tags import next_in_series
from fieldkit.records.vocabulary import fold, vocabulary

NOISE = st.text(max_size=30) | st.text("0123456789.,-+/: eE'TZWhap²٣½", max_size=24)


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        ("26,4", None, 26.4), ("1 234,5", None, 1234.5), ("1,234.5", None, 1234.5), ("1.234.567", None, 1234567),
        ("1,234", ".", 1234), ("1,234", ",", 1.234), ("1.234", ",", 1234), ("0,250", ".", 0.25), ("1'234", None, 1234),
        ("٢٦٫٤", None, 26.4), ("−3", None, -3), ("1\u202f234", None, 1234), ("2.5E+2", None, 250),
    ],
)  # fmt: skip
def test_numbers_as_people_write_them(text, decimal, number):
    assert parse_number(text, decimal) == number


@pytest.mark.parametrize("text", ["about 30", "nan", "inf", "1e999", "1_000", "26..4", "1,2,3", "12 5", ""])
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


@given(st.integers(0, 10**9), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("", ","), ("", ".")]))
def test_any_number_reads_back_in_any_style(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert parse_number(text) == hundredths / 100


def test_units_convert_without_float_noise():
    assert (convert(160, "mm", "cm"), convert(287, "mm", "cm"), convert(68, "f", "c")) == (16.0, 28.7, 20.0)
    assert clean_values(kinds.PANEL, {"bar_mesh_mm": "25"}) == {"mesh_mm": 50.0}


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-13", "2024/3/13", "13.03.2024", "03/13/2024", "13 mars 2024", "13 Mart 2024", "Mar 13th, 2024",
        "13-Mar-24", "45364", "45364.75", "20240313", "2024-03-13T07:30:00+03:00", "Wednesday, 13 March 2024",
        "3/13/2024 7:30 PM", "13MAR2024",
    ],
)  # fmt: skip
def test_dates_as_people_write_them(text):
    assert dates.parse_date(text) == date(2024, 3, 13)


@pytest.mark.parametrize(
    ("text", "cause"), [("2024-02-31", "not a date"), ("03/04/2024", "day first or month first")]
)
def test_an_impossible_or_ambiguous_date_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        dates.parse_date(text)


def test_ethiopian_calendar_at_known_days():
    # The Ethiopian millennium, and the new year after a leap year.
    assert dates.from_ethiopian(2000, 1, 1) == date(2007, 9, 12)
    assert dates.from_ethiopian(2015, 13, 6) == date(2023, 9, 11)
    assert dates.parse_date("1 Meskerem 2017", "ethiopian") == date(2024, 9, 11)


@given(st.dates(date(1900, 1, 1), date(2099, 1, 1)))
def test_ethiopian_dates_convert_back(day):
    assert dates.from_ethiopian(*dates.to_ethiopian(day)) == day


@given(NOISE)
def test_no_text_crashes_a_parser(text):
    for parse in (parse_number, dates.parse_date, dates.parse_time):
        with contextlib.suppress(InputError):
            assert parse(text) is not None
    for field in (field for kind in kinds.KINDS.values() for field in kind.own_fields if field.type != "ref"):
        with contextlib.suppress(InputError):
            assert field.read(field.read(text)) == field.read(text)


def test_no_word_of_the_vocabulary_has_two_meanings():
    groups = [list(topic.items()) for topic in vocabulary()["values"].values()]
    groups.append([entry for language in vocabulary()["headers"].values() for entry in language.items()])
    for group in groups:
        seen = {}
        for meaning, words in group:
            for word in words:
                assert seen.setdefault(fold(word), meaning) == meaning, word


def test_overnight_times_are_natural_and_a_lift_before_the_set_is_refused():
    assert dates.soak_hours({"date": "2024-04-02", "set_time": "17:00", "lift_time": "07:00"}) == 14
    assert (
        dates.soak_hours({"date": "2024-04-02", "set_time": "2024-03-31 17:00", "lift_time": "07:00"}) == 38
    )
    with pytest.raises(InputError, match="not after the set"):
        check_record(
            kinds.SET, {"date": "2024-04-02", "set_time": "2024-04-02 17:00", "lift_time": "2024-04-02 07:00"}
        )


def test_tags_stay_text_and_non_tags_are_not_taken_for_one():
    tag = kinds.FISH.fields["tag"]
    assert [tag.clean(text) for text in ("007", "no tag", "3E12", "-")] == ["007", None, "3E12", None]
    with pytest.raises(InputError, match="digits are lost"):
        tag.clean("6.53E+43")
    assert [next_in_series(text) for text in ("A099", "007b", "none")] == ["A100", "008b", None]


def test_a_query_names_the_likely_slip():
    assert size_doubt({"length_cm": 26.4, "weight_g": 2310}).message == "2310 g is heavy for 26.4 cm; 231?"
    assert size_doubt({"length_cm": 264, "weight_g": 231}).likely == 26.4
    assert size_doubt({"length_cm": 26.4, "weight_g": 600}) is None
    assert (
        "heavy"
        in size_doubt({"length_cm": 26.4, "weight_g": 600}, curve=Curve(0.0125, 3, 0.08, 15, 40)).message
    )


def test_names_are_one_whatever_their_case_and_spacing():
    assert normal_name(" GÖLARDI  kuzey") == normal_name("Gölardı Kuzey") != normal_name("Golardi Kuzey")
    assert hashed_id("water", 0, "mere") != hashed_id("water", 1, "mere")
