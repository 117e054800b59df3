"""Compiling an example candidate, as it is or with its text changed."""

import atexit
import hashlib
import re
import shutil
import subprocess
import tempfile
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
    """The standard headers, compiled once for each process, since tests run side by side."""
    BUILD.mkdir(parents=True, exist_ok=True)
    header = Path(tempfile.mkdtemp(dir=BUILD), "library.hpp")
    atexit.register(shutil.rmtree, header.parent, ignore_errors=True)
    header.write_text("".join(re.findall(r"#include <.*\n", source_of("six"))))
    subprocess.run([*COMPILER, "-x", "c++-header", header, "-o", f"{header}.gch"], check=True)
    return header


def compiled(name: str, source: str) -> Path:
    """The program is kept, and compiled again only if the text changes."""
    program = BUILD / f"{name}-{hashlib.sha256(source.encode()).hexdigest()[:8]}"
    if not program.exists():
        library = _library()
        draft = library.with_name(program.name)
        command = [*COMPILER, "-include", library, "-x", "c++", "-", "-o", draft]
        done = subprocess.run(command, input=source, text=True, capture_output=True, check=False)
        if done.returncode:
            raise SyntaxError(done.stderr)
        draft.replace(program)
    return program
