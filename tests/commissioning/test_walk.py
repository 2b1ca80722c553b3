"""The commissioning page, followed as it is printed. Only its ports are changed."""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sysconfig

import pytest

from controller.journal.folder import read_only
from controller.journal.store import Journal
from tests.docs.tables import ROOT
from tests.processes import free_ports, json_lines, wait_for

PAGE = (ROOT / "docs" / "commissioning.md").read_text()
READY = {"sim": "simulated PLC ready", "run": "controller ready"}


def blocks(step):
    section = re.search(rf"^## {step}\. .*?(?=^## )", PAGE, re.M | re.S)[0]
    return re.findall(r"^```\w+\n(.*?)^```", section, re.M | re.S)


class Engineer:
    def __init__(self, folder, rgv):
        self.folder, self.rgv, self.processes = folder, rgv, []

    def run(self, script):
        return "".join(map(self._run_line, script.splitlines()))

    def _run_line(self, line):
        """The shell expands an rgv command, and this process runs it, which saves its imports."""
        if not line.startswith("rgv "):
            return subprocess.check_output(line, shell=True, text=True)
        words = subprocess.check_output(f"printf '%s\\n' {line}", shell=True, text=True)
        result = self.rgv(*words.splitlines()[1:])
        assert result.status == 0, result.out + result.err
        return result.out

    def start(self, line, **environment):
        """In a terminal of its own."""
        command, log = shlex.split(line), self.folder / f"terminal-{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(command, stderr=file, env=os.environ | environment)
        self.processes.append(process)
        wait_for(lambda: READY[command[1]] in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        process.log = log
        return process

    def replace_sections(self, sections):
        path = self.folder / "site.toml"
        text = re.sub(r"^\[(plc|hmi)\]\n(.+\n)*", "", path.read_text(), flags=re.M) + sections
        for port, free in zip((4840, 4841, 8080), free_ports(3), strict=True):
            text = text.replace(f':{port}"', f':{free}"')
        path.write_text(text)

    def finished(self):
        with read_only(self.folder / "state") as connection:
            return list(Journal(connection).past_requests())


@pytest.fixture
def engineer(tmp_path, rgv, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("RGV_PASSWORD", "typed at the prompt")
    engineer = Engineer(tmp_path, rgv)
    yield engineer
    for process in engineer.processes:
        process.kill()
        process.wait()


def lend_as_credentials(folder):
    """As LoadCredential= does with a folder. The service cannot read the originals."""
    lent = folder / "credentials"
    lent.mkdir()
    for path in (folder / "pki").iterdir():
        shutil.copy(path, lent / f"pki_{path.name}")
    (folder / "pki").rename(folder / "root-only")
    return lent


def test_the_page_leads_from_init_to_a_secure_site_that_delivers(engineer, manager):
    folder = engineer.folder
    engineer.run(*blocks(2))

    sections, create = blocks(3)
    engineer.replace_sections(sections)
    engineer.run(create)

    sim, check = blocks(4)
    plc = engineer.start(sim)
    report = engineer.run(check)
    assert report.endswith(" 0 failed\n") and report.count(" sign-and-encrypt, ") == 2

    run, spreadsheet, submit = blocks(5)
    daemon = engineer.start(run)
    (folder / "requests.csv").write_text(spreadsheet)
    assert "accepted 3 requests" in engineer.run(submit)
    wait_for(lambda: len(engineer.finished()) == 3, 120)
    moved = [line["request"] for line in json_lines(plc.log) if line.get("action") == "deliver"]
    assert sorted(moved) == ["001", "002", "003"]

    export, restore = blocks(6)
    engineer.run(export)
    with (folder / "finished.csv").open(encoding="utf-8-sig") as file:
        rows = {row["id"]: (row["to"], row["mass"], row["state"]) for row in csv.DictReader(file)}
    assert rows == {
        "001": ("S7", "950.5", "delivered"),
        "002": ("N5", "1420", "delivered"),
        "003": ("N4", "780", "delivered"),
    }
    daemon.terminate()
    assert daemon.wait(30) == 0
    engineer.run(restore)

    # From here on, as systemd would start and stop it.
    given = {"CREDENTIALS_DIRECTORY": str(lend_as_credentials(folder)), "WATCHDOG_USEC": "30000000"}
    daemon = engineer.start(run, **given, **manager.environment)
    assert wait_for(manager.heard)[0] == "READY=1"
    (folder / "root-only").rename(folder / "pki")
    engineer.run("echo '004;N4;S4;500' >> requests.csv\n" + submit.splitlines()[0])
    wait_for(lambda: "WATCHDOG=1" in manager.heard() and len(engineer.finished()) == 4, 120)
    assert sum(line.get("action") == "deliver" for line in json_lines(plc.log)) == 4
    daemon.terminate()
    wait_for(lambda: manager.heard()[-1] == "STOPPING=1")
    assert (daemon.wait(30), manager.heard().count("READY=1")) == (0, 1)
