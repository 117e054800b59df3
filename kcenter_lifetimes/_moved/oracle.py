"""Earlier names in `oracle`, and the modules that took their place."""

MOVED: dict[str, str] = {
    "oracle.candidates": "oracle.talking.candidates",
    "oracle.cases.large": "oracle.cases.wide",
    "oracle.counterexample": "oracle.reporting.counterexample",
    "oracle.curated": "oracle.cases.curated",
    "oracle.generated": "oracle.cases.generated",
    "oracle.guarantee": "oracle.judging.guarantee",
    "oracle.judge": "oracle.judging.judge",
    "oracle.logs": "oracle.verify.log_lines",
    "oracle.process": "oracle.talking.process",
    "oracle.report": "oracle.reporting.report",
    "oracle.reporting.vectors": "oracle.reporting.export",
    "oracle.server": "oracle.talking.server",
    "oracle.shrink": "oracle.judging.shrink",
    "oracle.states": "oracle.judging.states",
    "oracle.vectors": "oracle.reporting.export",
}
