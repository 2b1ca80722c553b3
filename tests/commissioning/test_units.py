"""The unit files, as systemd's own tools judge them. No service manager runs here."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from controller.cli.main import build_parser
from controller.commissioning.templates import hidden_from_services, installed_command, write_units
from controller.files.site import read_site
from tests.docs.tables import ROOT

UNITS = ["rgv-sim@.service", "rgv@.service"]
needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="no systemd-analyze")


def analyze(*arguments):
    command = ["systemd-analyze", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=100)


def verify(unit):
    return analyze("verify", "--recursive-errors=no", "--man=no", unit)


@pytest.fixture(params=UNITS)
def unit(request, rgv, tmp_path):
    assert rgv("units", "units").status == 0
    return tmp_path / "units" / request.param


@needs_systemd
def test_systemd_accepts_the_unit_and_would_notice_a_misspelt_key(unit):
    result = verify(unit)
    assert (result.returncode, result.stderr) == (0, "")
    unit.write_text(unit.read_text().replace("ProtectHome=", "ProtectHomes="))
    assert verify(unit).returncode != 0


@needs_systemd
def test_the_units_exposure_is_at_most_two(unit):
    report = analyze("security", "--offline=true", unit).stdout
    assert float(re.search(r"Overall exposure level.*: ([\d.]+)", report)[1]) <= 2.0


def test_the_unit_starts_this_installation_with_arguments_that_it_takes(unit):
    command, *arguments = re.search(r"^ExecStart=(.*)", unit.read_text(), re.M)[1].split()
    assert Path(command.strip('"')) == installed_command()
    assert build_parser().parse_args(arguments).config == Path("/etc/rgv/%i/site.toml")


@needs_systemd
def test_a_path_with_a_space_and_a_percent_sign_survives(tmp_path):
    command = tmp_path / "my 100% venv" / "rgv"
    command.parent.mkdir()
    command.touch(0o755)
    assert [verify(unit).returncode for unit in write_units(tmp_path, command)] == [0, 0]


def test_units_can_be_written_again_but_an_edited_one_is_kept(rgv, tmp_path):
    assert [rgv("units", ".").status for _ in range(2)] == [0, 0]
    (tmp_path / UNITS[0]).unlink()
    (tmp_path / UNITS[1]).write_text("edited")
    result = rgv("units", ".")
    assert result.status == 2 and "rgv@.service: exists with other content" in result.err
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [(UNITS[1], "edited")]


def test_a_program_that_the_sandbox_would_hide_is_noticed(tmp_path):
    link, python = tmp_path / "python", Path("/home/engineer/python3.11")
    link.symlink_to(python)
    assert hidden_from_services(link)[-1] == python.resolve()
    assert hidden_from_services(Path("/opt/rgv/bin/rgv"), Path("/homely/python")) == []


def test_the_manual_puts_each_file_where_the_unit_looks_for_it(rgv, tmp_path):
    page = (ROOT / "docs" / "commissioning.md").read_text()
    script = "\n".join(re.findall(r"^(?:mkdir|cp|sed) .*/etc/rgv/.*", page, re.M))
    rgv("init")
    (tmp_path / "pki").mkdir()
    subprocess.run(["sh", "-ec", script.replace("/etc/", "etc/")], check=True)
    unit = (ROOT / "systemd" / "rgv@.service").read_text().replace("%i", "track1")

    def value(pattern):
        return re.search(f"^{pattern}$", unit, re.M)[1]

    site = read_site(Path(value("ExecStart=.* --config /(.*)")))
    assert site.state_dir == Path("/var/lib", value("StateDirectory=(.*)"))
    assert Path(value("LoadCredential=pki:/(.*)")).samefile(site.plc.private_key.parent)
    assert f"useradd --system --user-group {value('User=(.*)')}\n" in page
