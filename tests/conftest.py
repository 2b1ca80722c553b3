import pytest

from tests.processes import Terminal


@pytest.fixture
def terminal(tmp_path):
    with Terminal(tmp_path) as site:
        yield site
