"""Readers of the files that users write: site files, problems, shifts and request lists."""
