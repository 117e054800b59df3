"""What the subcommands share: exit statuses, messages and the flags that describe a file."""

import argparse
import math
import os
import sys

from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files import ReadOptions
from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.values.lengths import PACKED, UNITS
from kcenter_lifetimes.metrics import METRICS, space_of

OK, VIOLATION, BAD_INPUT, INCONCLUSIVE, INTERRUPTED = 0, 1, 2, 3, 130
STATUS = {"pass": OK, "fail": VIOLATION, "inconclusive": INCONCLUSIVE}


def tell(kind: str, message: object) -> None:
    text = printable(message, keep="\n")
    print(f"kcenter: {kind}: {text}", file=sys.stderr)


def drop_output() -> None:
    """After a closed pipe. Python flushes again at exit, so that needs somewhere to go."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def note(message: str) -> None:
    tell("note", message)


def positive_number(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def positive_whole(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _metric(text: str) -> str:
    try:
        return space_of(text).name
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).replace(" or a function", "")) from None


def _delimiter(text: str) -> str:
    text = {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
    if len(text) != 1 or text in '"\r\n':
        raise argparse.ArgumentTypeError("give one character, 'tab' or 'space'")
    return text


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the stream (usually not needed)")
    add = group.add_argument
    usual = "default: haversine for lat and lon, else euclidean"
    add("--metric", type=_metric, choices=METRICS, help=usual)
    add("--columns", metavar="A,B,...", help="the coordinate columns")
    add("--id", metavar="COLUMN", help="the column of ids")
    add("--t-arr", metavar="COLUMN", help="the column of arrival times, or DATE+TIME")
    one_of = group.add_mutually_exclusive_group().add_argument
    one_of("--t-del", metavar="COLUMN", help="the column of deletion times, or DATE+1d")
    one_of("--lifetime", metavar="COLUMN", help="the column of lifetimes")
    one_of("--ttl", metavar="LENGTH", help="one lifetime for all, such as 90, 2h or inf")
    one_of("--window", metavar="N", type=positive_whole, help="keep the latest N points")
    add("--unit", choices=UNITS, metavar="UNIT", help="of bare lengths of time: ms, s, m, h, d, w")
    counts = f"what numeric times count: s, ms, us or ns, say; or {PACKED} for 20240131"
    add("--time-unit", choices=[*UNITS, PACKED], metavar="UNIT", help=counts)
    add("--timezone", metavar="ZONE", help="of dates that have none, such as Europe/Rome")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="of dates such as 03/04/2013")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--delimiter", type=_delimiter, help="one character, 'tab' or 'space'")
    add("--encoding", help="such as cp1251 or shift_jis")
    add("--table", metavar="NAME", help="the sheet of a workbook, file in a zip or list in JSON")
    add("--strict", action="store_true", help="stop at a row that is never active or has no place")
    add("--skip-bad-rows", action="store_true", help="leave out the rows that cannot be read")


def flags_of(args: argparse.Namespace, but: set[str]) -> list[str]:
    """The flags for reading that were given, ready to be typed."""
    given = {
        f"--{name.replace('_', '-')}": getattr(args, name, None) for name in vars(ReadOptions())
    }
    return [
        flag if value is True else flag_for(flag, [str(value)], "")
        for flag, value in given.items()
        if value and flag not in but
    ]


def read_options(args: argparse.Namespace) -> ReadOptions:
    given = {name: getattr(args, name) for name in ReadOptions.__dataclass_fields__ if name in args}
    given["columns"] = [name.strip() for name in args.columns.split(",")] if args.columns else None
    given["decimal"] = {"point": ".", "comma": ",", None: None}[args.decimal]
    return ReadOptions(**given)
