"""Earlier names in `engines`, and the modules that took their place."""

MOVED: dict[str, str] = {
    "engines.fast.batches": "engines.fast.blocks",
    "engines.growing": "engines.guess_limits",
    "fast": "engines.fast",
}
