"""A journal of each format opens whole, even if its migration was cut off."""

import contextlib
import itertools
import shutil
import sqlite3
from dataclasses import replace

import pytest

from controller.core.history.rows import Topic
from controller.core.ledger import Status, Totals
from controller.journal import schema
from controller.journal.folder import open_journal
from controller.journal.history import read_history
from controller.model import Action, Request, Task
from tests.faults.world import EPOCH, STATIONS
from tests.journal.sample import STORE, old_journal

PAGE, LOG_HEADER, FRAME = 4096, 32, 24 + 4096


def check_format_1(folder):
    with open_journal(folder) as journal:
        ledger, past = journal.ledger(STATIONS), list(journal.past_requests())
        audit = journal.recent_commands(100)
    assert [(id, entry.status) for id, entry in ledger.requests.items()] == [
        ("held", Status.HELD),
        ("wäiting", Status.WAITING),
        ("aboard", Status.ABOARD),
    ]
    expected = Request("wäiting", STATIONS["S3"], STATIONS["N1"], 10, 2, 9.6, 94.6, 4.6, queued=4.6)
    assert ledger.requests["wäiting"].request == expected
    assert (ledger.deck, ledger.position, ledger.seq) == (("aboard",), 2.0, 5)
    assert ledger.intent.task == Task("aboard", Action.DELIVER)
    assert ledger.intent.command.checksum == ledger.intent.command.checksum_for(1, 1, ["aboard"])
    assert (ledger.paused, ledger.closed) == (True, {"S3"})
    assert list(ledger.latched) == [("SOURCE_EMPTY", "held")]
    assert ledger.totals == Totals(delivered=1, cancelled=1, distance=3.0, energy=1240.0)
    assert [(p.id, p.container, p.status, p.finished_at) for p in past] == [
        ("done", "AKE 007", Status.DELIVERED, EPOCH + 3.4),
        ("gone", "gone", Status.CANCELLED, EPOCH + 4.6),
    ]
    assert len(audit) == 7 and audit[-1].command == "pause"


def check_format_2(folder):
    store = {name: replace(STATIONS[name], **keys) for name, keys in STORE.items()}
    with open_journal(folder) as journal:
        ledger = journal.ledger(STATIONS | store)
    announced, first, second = ledger.requests.values()
    assert (announced.request.ready, announced.request.priority) == (pytest.approx(604.2), 3)
    assert (first.request.group, [s.name for s in first.request.choices]) == ("Store", ["N2", "S2"])
    assert (first.next, second.previous, second.request.after) == ("second", "first", "first")
    assert ledger.occupants == {"N2": (("AKE 007", pytest.approx(473.5)),)}
    assert (ledger.closed_track, ledger.running) == (((10, 12),), Task("first", Action.DELIVER))
    with read_history(folder) as history:
        tasks, periods = list(history.tasks()), list(history.periods())
        (done,), (stop,) = history.requests(), history.stops()
    assert [(t.operation, t.request, t.station, t.result) for t in tasks] == [
        ("pickup", "done", "N1", "jammed"),
        ("reset", "", "", "ok"),
        ("pickup", "done", "N1", "ok"),
        ("deliver", "done", "N2", "ok"),
        ("pickup", "first", "N3", "ok"),
    ]
    loaded = tasks[3]
    assert (loaded.distance_m, loaded.load_kg, loaded.modelled_j) == (1, 10, 440)
    assert loaded.ended_at == done.finished_at == stop.since
    assert stop.seconds == pytest.approx(30.2)
    assert [(p.name, p.acknowledged_by, p.ending) for p in periods if p.topic != Topic.STATE] == [
        ("TRANSFER_JAMMED", "operator", "cleared"),
        ("TRACK_CLOSED", "", ""),
        ("S1", "", ""),
    ]
    assert [p.name for p in periods if p.topic == Topic.STATE][:4] == [
        *("offline", "idle", "running", "fault")
    ]


@pytest.mark.parametrize("version", range(1, schema.VERSION + 1))
def test_a_journal_of_each_format_opens_whole(tmp_path, version):
    old_journal(tmp_path, version)
    {1: check_format_1, 2: check_format_2}[version](tmp_path)


def tables(folder):
    with contextlib.closing(sqlite3.connect(folder / schema.FILE_NAME)) as database:
        found = database.execute("SELECT sql FROM sqlite_master WHERE sql NOT NULL ORDER BY name")
        return [schema.version(database), *(sql for (sql,) in found)]


@pytest.fixture
def newest(tmp_path):
    (folder := tmp_path / "newest").mkdir()
    old_journal(folder, schema.VERSION)
    return tables(folder)


def test_a_migration_that_fails_at_any_statement_is_taken_up_again(tmp_path, newest):
    old_journal(tmp_path)
    before, path = tables(tmp_path), tmp_path / schema.FILE_NAME
    for allowed in itertools.count():
        with contextlib.closing(sqlite3.connect(path)) as database:
            begun = []
            database.set_trace_callback(begun.append)
            database.set_authorizer(lambda *_, begun=begun, n=allowed: int(len(begun) > n))
            with contextlib.suppress(sqlite3.DatabaseError):
                schema.migrate(database)
                break
        assert tables(tmp_path) == before
    assert allowed > 10 and tables(tmp_path) == newest
    check_format_1(tmp_path)


def test_a_migration_that_is_killed_at_any_write_loses_nothing(tmp_path, newest):
    """SQLite appends frames to its log, then copies their pages into the file. Stop at each."""
    old_journal(tmp_path)
    file, log = tmp_path / schema.FILE_NAME, tmp_path / f"{schema.FILE_NAME}-wal"
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode = WAL")
    old = file.read_bytes()
    with open_journal(tmp_path):
        frames = log.read_bytes()
    new = file.read_bytes()
    in_the_log = [(old, frames[:n]) for n in range(LOG_HEADER, len(frames), FRAME // 2)]
    in_the_file = [(new[:n] + old[n:], frames) for n in range(0, len(new) + 1, PAGE)]
    assert len(in_the_log) > 10 and len(new) > len(old)
    for data, logged in [(old, b""), *in_the_log, *in_the_file]:
        (killed := tmp_path / "killed").mkdir()
        (killed / file.name).write_bytes(data)
        (killed / log.name).write_bytes(logged)
        check_format_1(killed)
        assert tables(killed) == newest
        shutil.rmtree(killed)
