"""A 2D ALE code for hypervelocity impact and laser plasma. See docs/python.md."""

from ._frame import Fields, Frame
from ._native import DeckError, RunError
from ._native import version as __version__
from ._results import Frames, Run, open
from ._running import Simulation, resume, run

__all__ = [
    "DeckError",
    "Fields",
    "Frame",
    "Frames",
    "Run",
    "RunError",
    "Simulation",
    "__version__",
    "open",
    "resume",
    "run",
]
