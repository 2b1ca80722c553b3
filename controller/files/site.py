"""The site file: TOML."""

import tomllib
from pathlib import Path

from controller.errors import InputError
from controller.files.text import read_text
from controller.settings.base import validated
from controller.settings.site import Site


def read_site(path: Path) -> Site:
    try:
        data = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    return validated(Site, data, str(path), folder=path.absolute().parent)
