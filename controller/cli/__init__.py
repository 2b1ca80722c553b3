"""The `rgv` command."""
