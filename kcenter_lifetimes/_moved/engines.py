"""Earlier names in `engines`, and the modules that took their place."""

MOVED: dict[str, str] = {
    "fast": "engines.fast",
}
