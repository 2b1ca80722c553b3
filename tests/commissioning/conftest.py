from types import SimpleNamespace

import pytest

from controller.cli.main import main


@pytest.fixture
def rgv(capsys, tmp_path, monkeypatch):
    """The command, run in this process and in the test's folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
