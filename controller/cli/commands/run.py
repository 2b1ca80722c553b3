"""`rgv run`."""

import argparse

from controller.cli.options import Commands, add_command, add_config


def register(commands: Commands) -> None:
    add_config(add_command(commands, "run", _run, "run the controller"))


def _run(arguments: argparse.Namespace) -> None:
    from controller.files.site import read_site

    site = read_site(arguments.config)

    from controller.lifetime import run_until_stopped
    from controller.logs import logging_to_stderr
    from controller.service import serve

    with logging_to_stderr():
        run_until_stopped(serve(site))
