import re

import pytest

from tests.docs.tables import BLOCK, GENERATORS, pages, refreshed


@pytest.mark.parametrize("page", pages(), ids=lambda page: page.name)
def test_generated_blocks_are_current(page):
    assert page.read_text() == refreshed(page.read_text()), "run `make docs`"


def test_each_generated_block_stands_once():
    used = [found[2] for page in pages() for found in BLOCK.finditer(page.read_text())]
    assert sorted(used) == sorted(GENERATORS)


@pytest.mark.parametrize("page", pages(), ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text()):
        target = page.parent / (name or page.name)
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
