import pytest

from tests.core.rig import Rig


@pytest.fixture
def make_rig():
    rigs = []

    def make(**options):
        rigs.append(Rig(**options))
        return rigs[-1]

    yield make
    for rig in rigs:
        rig.database.close()


@pytest.fixture
def rig(make_rig):
    return make_rig()
