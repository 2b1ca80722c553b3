"""Two real daemons that the tests share: an open one with a PLC, and a secure one without."""

import json

import pytest

from controller.cli.main import main
from controller.files.site import read_site
from tests.core.conftest import make_rig, rig
from tests.hmi.peers import OPERATOR, call, connected, eventually, read, secure_site
from tests.processes import Terminal
from tests.web.conftest import make_supervisor

__all__ = ["make_rig", "make_supervisor", "rig"]

CHEAP = {"name": "nearest"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests that share daemons go to one worker, so that each is started once."""
    for item in items:
        if {"plant", "secure"}.intersection(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group("hmi"))


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    with Terminal(tmp_path_factory.mktemp("plant"), planner=CHEAP, plc={"timeout": 30}) as terminal:
        terminal.start_sim()
        terminal.start_daemon()
        terminal.site = read_site(terminal.config)
        yield terminal


@pytest.fixture(scope="session")
def secure(tmp_path_factory):
    with Terminal(tmp_path_factory.mktemp("secure"), planner=CHEAP) as terminal:
        terminal.site = secure_site(terminal)
        terminal.start_daemon()
        yield terminal


@pytest.fixture
async def client(plant):
    """The vehicle is paused and empty, and no request is open."""
    async with connected(plant.site) as client:
        assert await call(client, "Controller.Pause") == "accepted"
        for request in json.loads(await call(client, "Controller.Status"))["requests"]:
            if not request["finished"]:
                assert await call(client, "Requests.Cancel", request["id"]) == "accepted"
        await eventually(lambda: read(client, "Controller.State"), "paused")
        yield client


@pytest.fixture
async def operator(secure):
    async with connected(secure.site, OPERATOR) as client:
        yield client


@pytest.fixture
def run(capsys, monkeypatch):
    """`rgv` in this process: its exit status, and all that it printed."""
    for name in ("RGV_USER", "RGV_PASSWORD", "CREDENTIALS_DIRECTORY"):
        monkeypatch.delenv(name, raising=False)

    def run(terminal, *words):
        status = main([*map(str, words), "--config", str(terminal.config)])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run
