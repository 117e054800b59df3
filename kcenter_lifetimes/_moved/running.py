"""Earlier names in `running`, and the modules that took their place."""

MOVED: dict[str, str] = {
    "running.checkpoint": "running.checkpoints.file",
    "running.engine_choice": "running.loop.engine_choice",
    "running.fingerprints": "running.checkpoints.fingerprints",
    "running.interrupts": "running.loop.interrupts",
    "running.json_lines": "running.outputs.json_lines",
    "running.marks": "running.loop.changes",
    "running.outputs.plot": "running.outputs.picture",
    "running.outputs.tables": "running.outputs.table_writers",
    "running.plot": "running.outputs.scene",
    "running.progress": "running.checkpoints.records",
    "running.progress_bar": "running.outputs.progress_bar",
    "running.recognition": "running.checkpoints.recognition",
    "running.resuming": "running.checkpoints.resumption",
    "running.rows": "running.backlog",
    "running.runner": "running.loop.runner",
    "running.saving": "running.checkpoints.timer",
    "running.schedule": "running.loop.schedule",
    "running.starting": "running.loop.setup",
    "running.stepping": "running.loop.step",
    "running.writing": "running.outputs.stdout",
}
