"""Telling the user which flags would help."""

import shlex
from collections.abc import Sequence

from kcenter_lifetimes.errors import InputError, show


class AdvisedError(InputError):
    """An error that flags may mend. Each of `choices` is one way on, the likeliest first."""

    def __init__(self, message: str, *choices: str) -> None:
        super().__init__(message)
        self.choices = choices
        self.path = "-"


def doubt(problem: str, choices: Sequence[str]) -> AdvisedError:
    if len(set(choices)) < min(len(choices), 2):
        return AdvisedError(f"{problem}; rename one")
    return AdvisedError(f"{problem}; give {' or '.join(choices[:4])}", *choices[:4])


def listing(names: Sequence[str], most: int = 20) -> str:
    return ", ".join(map(show, names[:most])) + ", ..." * (len(names) > most)


def flag_for(flag: str, names: Sequence[str], between: str = ",") -> str:
    """A flag with its value, ready to be typed."""
    value = between.join(name.replace(between, " ") if between else name for name in names)
    return f"{flag}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"
