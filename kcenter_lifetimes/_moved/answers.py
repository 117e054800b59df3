"""Earlier names in `answers`, and the modules that took their place."""

MOVED: dict[str, str] = {}
