"""A second connection must never give what the store's own would not."""

import sqlite3

import pytest
from conftest import new_lake

from fieldkit import FileError
from fieldkit.store import Store, backups, review, second_connection
from fieldkit.store.sync import sync

LENGTHS = "SELECT length_cm FROM fish ORDER BY 1"


@pytest.fixture
def store(monkeypatch):
    monkeypatch.setattr(second_connection, "WORTH_A_THREAD_BYTES", 0)
    new_lake()[0].close()
    with Store.open("lake.db") as store:
        yield store


def test_the_second_connection_does_the_work(store):
    own = []
    store.connection.set_trace_callback(own.append)
    with store.reading(), second_connection.queried_beside(store, LENGTHS, True) as rows:
        assert rows() == [(20,), (25,), (30,)]
    assert own and LENGTHS not in own


def test_the_store_does_it_when_the_second_connection_is_locked_out(store):
    store.run("BEGIN EXCLUSIVE")
    with second_connection.queried_beside(store, LENGTHS, True) as rows:
        assert rows() == [(20,), (25,), (30,)]


def test_the_review_sees_changes_that_are_not_yet_committed(store):
    with store.rehearsing():
        store.run("UPDATE fish SET length_cm = 0 WHERE length_cm = 25")
        assert [finding.code for finding in review.findings(store)] == ["impossible"]
    assert not review.findings(store)


def test_new_rows_among_known_ones_all_come_in(store):
    """Ids are in no order, so the other file's may lie between ours, and on both sides of its middle."""
    [(set_id, species_id)] = store.tuples("SELECT DISTINCT set_id, species_id FROM fish")
    row = {"set_id": set_id, "species_id": species_id, "length_cm": 40}
    for own in (-50, 0, 50):
        store.insert("fish", row | {"id": own})
    with Store.open(store.back_up("manual")) as other:
        for own in (-(2**63), -20, 20, 2**63 - 1):
            other.insert("fish", row | {"id": own})
    assert sync(store.path, [other.path], pull_only=True).files[0].came_in.added == {"fish": 4}
    assert store.value("SELECT count(*) FROM fish") == 10


def test_a_merge_whose_backup_fails_changes_nothing(store, monkeypatch):
    def fail(*arguments, **named):
        raise sqlite3.OperationalError("disk I/O error")

    new_lake("other.db")[0].close()
    before = store.path.read_bytes()
    monkeypatch.setattr(backups, "back_up", fail)
    with pytest.raises(FileError):
        sync(store.path, [store.path.with_name("other.db")], pull_only=True)
    assert store.path.read_bytes() == before
