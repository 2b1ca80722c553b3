"""The read-only live page, the metrics and the health check."""
