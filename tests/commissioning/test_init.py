import re

import pytest

from controller.files.site import read_site


@pytest.mark.parametrize(
    ("arguments", "written"),
    [((), "site.toml"), (["a/track.toml"], "a/track.toml"), (["a/b"], "a/b/site.toml")],
)
def test_init_writes_a_site_file_that_passes_the_check(rgv, arguments, written):
    assert f"rgv check --config {written}" in rgv("init", *arguments).out
    result = rgv("check", "--config", written)
    assert (result.status, result.err) == (0, "")
    assert "40 stations" in result.out and result.out.endswith("0 with a warning, 0 failed\n")


def test_init_leaves_an_existing_file_alone(rgv, tmp_path):
    (tmp_path / "site.toml").write_text("mine")
    result = rgv("init")
    assert result.status == 2 and "site.toml: exists already" in result.err
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("site.toml", "mine")]


def test_init_names_a_place_that_it_cannot_write_to(rgv, tmp_path):
    (tmp_path / "file").touch()
    result = rgv("init", "file/site.toml")
    assert result.status == 1 and "file/site.toml: cannot be written: Not a directory" in result.err


def test_every_key_that_is_commented_out_is_a_real_one(rgv, tmp_path):
    rgv("init")
    path = tmp_path / "site.toml"
    text = re.sub(r"^# (\w+ = )", r"\1", path.read_text(), flags=re.M)
    path.write_text(text.replace('security = "none"', 'security = "sign-and-encrypt"'))
    site = read_site(path)
    assert (site.time_zone, site.plc.user) == ("Asia/Singapore", "rgv")
