"""Supervisory control of one rail-guided vehicle. No Python name here is a public interface."""

__version__ = "0.1.0"
