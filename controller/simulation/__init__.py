"""Shifts on virtual time, through the same control core that the daemon runs."""
