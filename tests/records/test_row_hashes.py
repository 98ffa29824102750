import zlib

from hypothesis import given
from hypothesis import strategies as st

from fieldkit.records.kinds import FISH
from fieldkit.records.row_hashes import RowHasher, row_hash

BLANK = dict.fromkeys(FISH.fields)
ROWS = st.fixed_dictionaries(
    {
        "set_id": st.integers(-(2**63), 2**63 - 1),
        "length_cm": st.none() | st.floats(0.1, 1000),
        "notes": st.none() | st.text(max_size=8),
        "flag": st.none() | st.just("thin"),
    }
)


def test_the_hash_that_exports_carry_stays_as_it_is():
    expected = zlib.crc32(b"[('set_id', 7), ('length_cm', 20.0)]")
    assert row_hash(FISH, BLANK | {"set_id": 7, "length_cm": 20.0, "flag": "thin"}) == f"{expected:08x}"


@given(st.lists(ROWS, min_size=1, max_size=5))
def test_many_rows_hash_as_each_does_alone(rows):
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    assert RowHasher(FISH)(columns) == [row_hash(FISH, BLANK | row) for row in rows]
