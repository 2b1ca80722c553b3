"""`python -m controller` is the `rgv` command."""

from controller.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
