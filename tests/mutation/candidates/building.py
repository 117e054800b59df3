"""Compiling an example candidate, as it is or with its text changed."""

import hashlib
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples" / "candidates"
BUILD = ROOT / "build" / "candidates"


def source_of(algorithm: str) -> str:
    """The program as one text, with its header in place."""
    header = (EXAMPLES / "protocol.hpp").read_text().replace("#pragma once\n", "")
    return (EXAMPLES / f"{algorithm}.cpp").read_text().replace('#include "protocol.hpp"\n', header)


def compiled(name: str, source: str, *flags: str) -> Path:
    """The program is kept, and compiled again only if the text or the flags change."""
    digest = hashlib.sha256(repr((source, flags)).encode()).hexdigest()[:8]
    program = BUILD / f"{name}-{digest}"
    if not program.exists():
        BUILD.mkdir(parents=True, exist_ok=True)
        command = ["c++", "-std=c++17", "-O2", "-w", *flags, "-x", "c++", "-", "-o", program]
        subprocess.run(command, input=source.encode(), check=True)
    return program
