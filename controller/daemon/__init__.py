"""The shell around the core: its journal, its clock, its solver pool and its PLC link."""
