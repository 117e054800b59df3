"""Earlier names in `running`, and the modules that took their place."""

MOVED: dict[str, str] = {
    "running.plot": "running.outputs.scene",
}
