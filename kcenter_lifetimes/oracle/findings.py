"""What can be wrong with a candidate."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal[
    "crash", "hang", "flood", "protocol", "centers", "ratio", "exact", "state", "cost", "scaling"
]
WRONG_ANSWERS = ("centers", "ratio", "exact", "state")


@dataclass
class Finding(Exception):
    """Raised by whichever part notices it. The judge adds the step and the reply."""

    # Unpickling an exception calls it with no arguments, so every field has a default.
    kind: Kind = "protocol"
    problem: str = ""
    due: str = ""
    concerns: str = "the protocol"
    """The lemma, erratum or rule."""
    mistake: str = ""
    """The likely mistake, if the failure itself points to one."""
    step: int = -1
    """The position in the case's steps; -1 is `init`."""
    reply: str = ""
    stderr: str = ""

    def __str__(self) -> str:
        return self.problem
