"""The loop of a run: rows go in step by step, and queries are asked on schedule."""
