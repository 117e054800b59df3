"""Compiling an example candidate, as it is or with its text changed."""

import hashlib
import re
import subprocess
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples" / "candidates"
BUILD = ROOT / "build" / "candidates"
COMPILER = ["c++", "-std=c++17", "-O1", "-w", "-Wno-narrowing"]


def source_of(algorithm: str, changed: dict[str, str] | None = None) -> str:
    """The program as one text, with its header in place. `changed` has texts for some files."""
    main, header = (
        (changed or {}).get(name) or (EXAMPLES / name).read_text()
        for name in (f"{algorithm}.cpp", "protocol.hpp")
    )
    return main.replace('#include "protocol.hpp"\n', header.replace("#pragma once\n", ""))


@cache
def _library() -> Path:
    """The standard headers, compiled once."""
    BUILD.mkdir(parents=True, exist_ok=True)
    header = BUILD / "library.hpp"
    header.write_text("".join(re.findall(r"#include <.*\n", source_of("six"))))
    subprocess.run([*COMPILER, "-x", "c++-header", header, "-o", f"{header}.gch"], check=True)
    return header


def compiled(name: str, source: str) -> Path:
    """The program is kept, and compiled again only if the text changes."""
    program = BUILD / f"{name}-{hashlib.sha256(source.encode()).hexdigest()[:8]}"
    if not program.exists():
        command = [*COMPILER, "-include", _library(), "-x", "c++", "-", "-o", program]
        done = subprocess.run(command, input=source, text=True, capture_output=True, check=False)
        if done.returncode:
            raise SyntaxError(done.stderr)
    return program
