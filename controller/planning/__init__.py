"""Planners: from a problem to a legal sequence of tasks."""
