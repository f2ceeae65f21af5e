"""What the user sees of a run: its warnings and its progress."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

BAR_WIDTH = 16


class Watcher:
    """Is called by the library. One line is redrawn, which notebooks can do too."""

    def __init__(self, is_shown: bool) -> None:
        # A notebook shows standard error as a fault.
        self.stream = sys.stdout if _is_notebook() else sys.stderr
        self.is_shown = is_shown and self.stream is not None
        self.width = 0

    def warn(self, text: str) -> None:
        warnings.warn(text, stacklevel=3)

    def progress(self, share: float, text: str) -> None:
        if self.is_shown:
            bar = ("#" * round(BAR_WIDTH * share)).ljust(BAR_WIDTH, "-")
            line = f"{bar} {share:4.0%}  {text}"
            print("\r" + line.ljust(self.width), end="", file=self.stream, flush=True)
            self.width = len(line)


def _is_notebook() -> bool:
    return "ipykernel" in sys.modules


@contextmanager
def watching(progress: bool | None) -> Iterator[Watcher]:
    """With None, progress is shown in a terminal or a notebook."""
    if progress is None:
        progress = _is_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    watcher = Watcher(progress)
    try:
        yield watcher
    finally:
        if watcher.width:
            print(file=watcher.stream, flush=True)
