"""Show how a file would be read: the plan, a few rows, and the flags that pin it."""

import argparse
import json
import math
from datetime import datetime
from itertools import islice

from kcenter_lifetimes.cli import common
from kcenter_lifetimes.display.text import counted, printable
from kcenter_lifetimes.files import StreamFile, open_stream

SHOWN_COORDINATES = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="any file that kcenter run reads; - is standard input")
    add("--rows", type=common.positive_whole, default=5, metavar="N", help="how many to show (5)")
    add("--json", action="store_true", help="print it all as one JSON object")
    common.add_file_arguments(parser)


def _time(t: object) -> object:
    return t.isoformat() if isinstance(t, datetime) else None if t == math.inf else t


def _first_rows(stream: StreamFile, count: int) -> list[dict[str, object]]:
    rows = []
    for i, row in enumerate(islice(stream.rows, count)):
        point = stream.point(row, i)
        times = {"t_arr": _time(point.t_arr), "t_del": _time(point.t_del)}
        rows.append({"line": row.line, "id": point.id, **times, "location": row.location})
    return rows


def _cell(value: object) -> str:
    if isinstance(value, tuple):
        more = ["..."] * (len(value) > SHOWN_COORDINATES)
        return ", ".join([*map(str, value[:SHOWN_COORDINATES]), *more])
    return "never" if value is None else str(value)


def _print_table(rows: list[list[str]]) -> None:
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print()
    for row in rows:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def main(args: argparse.Namespace) -> int:
    notes: list[str] = []
    options = common.read_options(args)
    stream = open_stream(args.file, options, notes.append)
    rows = _first_rows(stream, args.rows)
    notes = [note.removeprefix(f"{stream.name}: ") for note in notes]
    decisions = stream.plan.decisions() if stream.plan.axes else []
    pinned = [decision.flag for decision in decisions]
    flags = " ".join([*pinned, *common.flags_of(args, but={flag.split()[0] for flag in pinned})])
    if args.json:
        plan = [decision._asdict() for decision in decisions]
        facts = {"file": stream.name, "count": stream.count, "left_out": stream.left_out}
        print(json.dumps(facts | {"plan": plan, "rows": rows, "notes": notes, "flags": flags}))
        return common.OK
    size = "a pipe" if stream.count is None else counted(stream.count, "row")
    print(f"{stream.name}: {size}" + ("" if decisions else f"; {stream.columns}"))
    if decisions:
        lines = [["role", "read from", "why"]]
        for role, value, reason, _, others in decisions:
            also = f" (not {', '.join(others[:4])}{', ...' * (len(others) > 4)})" if others else ""
            lines.append([role, value if len(value) < 60 else f"{value[:56]} ...", reason + also])
        _print_table(lines)
    header = ["line", "id", "arrives", "expires", "location"]
    _print_table([header, *([_cell(value) for value in row.values()] for row in rows)])
    print()
    for note in notes:
        print(f"Note: {printable(note)}")
    if flags:
        print(f"To pin this plan: {printable(flags)}")
    return common.OK
