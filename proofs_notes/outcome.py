"""How an attempt at a proof ends."""

from typing import Literal, NamedTuple


class Outcome(NamedTuple):
    status: Literal["proved", "refuted", "unknown"]
    detail: str
