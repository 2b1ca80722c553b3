"""With a year of history at 1,000 moves a day: a report's time, the daemon's start, and disk space.

python -m tests.benchmarks.history

One day is really run, with faults, on virtual time. Its rows are then copied to the other days.
"""

import argparse
import contextlib
import json
import random
import sqlite3
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from controller.core.commands import types as commands
from controller.files.site import read_site
from controller.journal import rows, schema
from controller.journal.folder import open_journal
from controller.simulation.traffic.generate import Traffic, generate
from tests.processes import Terminal, stations
from tests.report.night import Night

DAY_S, MOVES = 86_400, 1000
START = datetime(2025, 1, 1, tzinfo=UTC).timestamp()
REPORT_TARGET_S, START_MARGIN = 5, 1.1
_TIMES = {
    "commands": {"at"},
    "tasks": {"started_at", "ended_at"},
    "periods": {"started_at", "ended_at", "acknowledged_at"},
}
_REQUEST_TIMES = ("submitted_at", "finished_at", "deadline", "queued")


def run_a_day(site):
    shift, rng = generate(Traffic(True, 80.0), seed=1, requests=MOVES), random.Random(1)
    arrivals = [
        replace(r, deadline=r.release + 900, container=f"AKE{10_000 + n}XY")
        for n, r in enumerate(shift.arrivals)
    ]
    night = Night(site, replace(shift, arrivals=tuple(arrivals)), START)
    for hour in range(1, 22, 3):
        at, station = 3600 * hour, rng.choice(shift.stations).name
        night.at(at, night.fault, "jam")
        night.at(at + 400, night.do, commands.Acknowledge())
        night.at(at + rng.uniform(500, 900), night.do, commands.Reset())
        night.at(at + 4000, night.fault, "full", station)
        night.at(at + 5500, night.fault, "restore", station)
    night.run(until=DAY_S - 5)
    assert night.now < DAY_S


def copy_the_day(folder, days):
    with contextlib.closing(sqlite3.connect(folder / schema.FILE_NAME)) as db, db:
        db.execute("UPDATE periods SET ended_at = ? WHERE ended_at IS NULL", (DAY_S,))
        requests = db.execute("SELECT epoch, body FROM requests").fetchall()
        counts = {t: db.execute(f"SELECT max(number) FROM {t}").fetchone()[0] for t in _TIMES}
        for day in range(1, days):
            for table, times in _TIMES.items():
                names = [row[1] for row in db.execute(f"PRAGMA table_info({table})")][1:]
                moved = dict.fromkeys(times, f" + {day * DAY_S}")
                moved["request"] = f" || iif(request = '', '', '.{day}')"
                columns = ", ".join(name + moved.get(name, "") for name in names)
                source = f"FROM {table} WHERE number <= {counts[table]}"
                db.execute(f"INSERT INTO {table} SELECT NULL, {columns} {source}")
            for epoch, body in requests:
                row = json.loads(body)
                row |= {key: row[key] + day * DAY_S for key in _REQUEST_TIMES}
                row["id"] += f".{day}"
                values = row["id"], row["finished_at"], epoch, *rows.sealed(row)
                db.execute("INSERT INTO requests VALUES (NULL, ?, ?, ?, ?, ?, 0)", values)
        db.execute("UPDATE ledger SET clock = ?", (days * DAY_S,))


def seconds(action, *arguments):
    start = time.monotonic()
    action(*arguments)
    return time.monotonic() - start


def report_seconds(terminal, day, span):
    since = datetime.fromtimestamp(START + day * DAY_S, UTC).date()
    page = terminal.folder / f"{span}-{day}.html"
    took = seconds(terminal.ok, "report", "--since", since, "--span", span, "--output", page)
    assert "Moves by the hour" in page.read_text()
    return took


def open_and_close(terminal):
    with open_journal(terminal.folder / "state") as journal:
        journal.ledger({}), journal.open_periods()


def start_seconds(terminal):
    start = time.monotonic()
    daemon = terminal.start_daemon()
    took = time.monotonic() - start
    terminal.stop(daemon)
    return took


def medians_in_turn(seconds_of, full, empty, repeats):
    """Each goes first in half of the rounds."""
    times = {full: [], empty: []}
    for number in range(repeats):
        for terminal in (empty, full) if number % 2 else (full, empty):
            times[terminal].append(seconds_of(terminal))
    return map(statistics.median, times.values())


def measure(full, empty, days, repeats):
    run_a_day(read_site(full.config))
    copy_the_day(full.folder / "state", days)
    size_mb = (full.folder / "state" / schema.FILE_NAME).stat().st_size / 1e6
    print(f"disk: {size_mb:,.0f} MB for {days} days, or {size_mb / days:.2f} MB a day")
    day_s = max(report_seconds(full, day, "day") for day in {0, days // 2, days - 1})
    week_s = report_seconds(full, days // 2, "week")
    print(f"report: a day {day_s:.2f} s at worst, a week {week_s:.2f} s")
    full_s, empty_s = medians_in_turn(start_seconds, full, empty, repeats)
    opens = medians_in_turn(lambda t: seconds(open_and_close, t), full, empty, repeats)
    full_ms, empty_ms = (1000 * median for median in opens)
    print(f"start: median {full_s:.2f} s, against {empty_s:.2f} s with an empty journal")
    print(f"of which opening the journal: {full_ms:.1f} ms, against {empty_ms:.1f} ms")
    return day_s < REPORT_TARGET_S and full_s < START_MARGIN * empty_s


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--repeats", type=int, default=20)
    arguments = parser.parse_args()
    keys = {"stations": stations(20), "retention_days": 3650, "time_zone": "UTC"}
    with (
        tempfile.TemporaryDirectory() as folder,
        Terminal(Path(folder, "full"), planner={"name": "nearest"}, **keys) as full,
        Terminal(Path(folder, "empty"), planner={"name": "nearest"}, **keys) as empty,
    ):
        return 0 if measure(full, empty, arguments.days, arguments.repeats) else 1


if __name__ == "__main__":
    sys.exit(main())
