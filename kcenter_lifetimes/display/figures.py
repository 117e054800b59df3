"""What the project's pictures share."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.storage import envelope

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"


def check_picture_path(path: str) -> None:
    """Called before the work, so that a typing mistake does not waste it."""
    if Path(path).suffix[1:].lower() not in FORMATS:
        raise InputError(f"--plot {show(path)} must end in .{', .'.join(FORMATS)}")
    envelope.check_writable(path)


def new_figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: "Figure", path: str) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=110)
    envelope.write_bytes(path, picture.getvalue())
