"""Earlier names in `files`, and the modules that took their place."""

MOVED: dict[str, str] = {}
