"""Be the reference, speaking the protocol on standard input and output."""

import argparse
import json
import sys
from collections.abc import Iterator
from typing import Any

from kcenter_lifetimes.algorithms import ALGORITHMS, Approximation
from kcenter_lifetimes.cli import common
from kcenter_lifetimes.errors import BrokenInstanceError, InputError
from kcenter_lifetimes.inputs.settings import ENGINES

MAX_REQUEST = 64 << 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--engine",
        choices=ENGINES,
        default="reference",
        help="the engine that answers (default reference)",
    )
    parser.add_argument("--debug", action="store_true", help="check every invariant")
    parser.add_argument("--refine", action="store_true", help="answer with query(t, refine=True)")


def _lines() -> Iterator[bytes | None]:
    """None stands for a line that is too long, which is passed over."""
    source = sys.stdin.buffer
    while line := source.readline(MAX_REQUEST):
        if len(line) < MAX_REQUEST or line.endswith(b"\n"):
            yield line
            continue
        while line and not line.endswith(b"\n"):
            line = source.readline(MAX_REQUEST)
        yield None


def _parse(line: bytes | None) -> dict[str, Any]:
    if line is None:
        raise InputError(f"a request may have at most {MAX_REQUEST:,} bytes")
    try:
        request = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the request is not JSON: {error}") from None
    if not isinstance(request, dict):
        raise InputError("a request must be a JSON object")
    return request


def main(args: argparse.Namespace) -> int:
    from kcenter_lifetimes.oracle.talking.server import Server

    def make(algorithm: str, **arguments: Any) -> Approximation:
        return ALGORITHMS[algorithm](**arguments, debug=args.debug, engine=args.engine)

    server = Server(make, query_options={"refine": True} if args.refine else {})
    for line in _lines():
        if line is not None and not line.strip():
            continue
        try:
            reply = server.handle(_parse(line))
        except KeyError as error:
            reply = {"error": f"the request lacks the field {error}"}
        except (ValueError, TypeError, OverflowError, BrokenInstanceError) as error:
            reply = {"error": str(error)}
        print(json.dumps(reply, separators=(",", ":")), flush=True)
    return common.OK
