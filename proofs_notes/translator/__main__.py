"""Usage: python -m proofs_notes.translator PACKAGE OUT. An unchanged OUT keeps its date."""

import sys
from pathlib import Path

from proofs_notes.translator.kinds import RefusedError
from proofs_notes.translator.program import translate

package, out = map(Path, sys.argv[1:])
try:
    text = translate(package)
except RefusedError as refusal:
    out.unlink(missing_ok=True)
    sys.exit(str(refusal))
if not out.exists() or out.read_text("utf-8") != text:
    out.write_text(text, "utf-8")
