import contextlib

from hypothesis import given
from hypothesis import strategies as st

from fieldkit import InputError
from fieldkit.tables.date_columns import month_of
from fieldkit.tables.headers import FIELDS, meaning_of
from fieldkit.tables.measures import read_class


@given(st.text(max_size=30) | st.text("0123456789.,-+/: <>≥Janto", max_size=16))
def test_no_header_or_cell_crashes_its_reader(text):
    with contextlib.suppress(InputError):
        assert read_class(text or "x") is not None
    assert meaning_of(text) is None or meaning_of(text).field in FIELDS
    assert month_of(text, "gregorian") is None or month_of(text, "gregorian").day == 15
    for field in (field for field in FIELDS.values() if field.type != "ref"):
        with contextlib.suppress(InputError):
            assert field.read(field.read(text)) == field.read(text)
