"""The link to the PLC. It moves tag values, and decides nothing."""
