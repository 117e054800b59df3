"""Running CrossHair, and taking nothing but "Confirmed over all paths" as a proof."""

from collections import Counter
from typing import Any
from unittest.mock import patch

from crosshair.condition_parser import Pep316Parser
from crosshair.core_and_libs import analyze_function, run_checkables
from crosshair.options import AnalysisKind, AnalysisOptionSet
from crosshair.statespace import MessageType

from proofs_notes.outcome import Outcome
from proofs_notes.symbolic import contracts


def _only_for(function: Any) -> Any:
    parse = Pep316Parser.get_fn_conditions
    return lambda parser, info: parse(parser, info) if info.descriptor is function else None


def confirm(function: Any, seconds: float = 1500) -> Outcome:
    stats: Counter[str] = Counter()
    options = AnalysisOptionSet(
        analysis_kind=[AnalysisKind.PEP316],
        per_condition_timeout=seconds,
        per_path_timeout=60,
        max_uninteresting_iterations=10**9,
        report_all=True,
        stats=stats,
    )
    # CrossHair would search every function called for contracts of its own. None has any.
    with patch.object(Pep316Parser, "get_fn_conditions", _only_for(function)):
        messages = run_checkables(analyze_function(function, options))
    states = {message.state for message in messages}
    if states == {MessageType.CONFIRMED}:
        return Outcome("proved", f"confirmed over all {stats['num_paths']:,} paths")
    detail = "; ".join(message.message.partition(" (which")[0] for message in messages)
    return Outcome("refuted" if MessageType.POST_FAIL in states else "unknown", detail)


def helper(name: str) -> Outcome:
    return confirm(getattr(contracts, name))


def stream(algorithm: str, k: int, points: int) -> Outcome:
    contracts.CHOICE.update(algorithm=algorithm, k=k)
    return confirm({3: contracts.three_points, 4: contracts.four_points}[points])
