"""The journal: one SQLite file that holds the ledger, past requests and operators' commands."""
