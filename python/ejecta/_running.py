"""Running decks, and stepping simulations."""

from pathlib import Path
from typing import Literal, TypeAlias

from . import _native
from ._deck import Deck, Overrides, StrPath, settings, source
from ._frame import Frame
from ._results import Run
from ._watcher import watching

Backend: TypeAlias = Literal["auto", "gpu", "cpu"] | None
Precision: TypeAlias = Literal["f32", "f64"] | None


def _count(name: str, value: int) -> int:
    if hasattr(value, "__index__") and 0 <= value < 2**63:
        return int(value)
    raise _native.DeckError(f"{name} must be a count, not {value!r}")


def _device(
    backend: Backend, precision: Precision, adapter: str | None, threads: int | None
) -> tuple[str | None, str | None, str | None, int | None]:
    def word(option: str | None) -> str | None:
        return None if option is None else str(option)

    count = None if threads is None else _count("threads", threads)
    return word(backend), word(precision), word(adapter), count


def run(
    deck: Deck,
    output: StrPath | None = None,
    *,
    set: Overrides = None,
    backend: Backend = None,
    precision: Precision = None,
    adapter: str | None = None,
    threads: int | None = None,
    force: bool = False,
    progress: bool | None = None,
) -> Run:
    """Runs a deck into a folder, as `ejecta run` does.

    Ctrl-C writes a checkpoint, and then raises KeyboardInterrupt.
    """
    path, text = source(deck)
    folder = Path(f"{path.stem}_out" if output is None else output)
    device = _device(backend, precision, adapter, threads)
    with watching(progress) as watcher:
        _native.run((path, text), settings(set), folder, device, force, watcher)
    return Run(folder)


def resume(
    folder: StrPath,
    *,
    set: Overrides = None,
    backend: Backend = None,
    precision: Precision = None,
    adapter: str | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Run:
    """Goes on with a run from its checkpoint, as `ejecta resume` does."""
    device = _device(backend, precision, adapter, threads)
    with watching(progress) as watcher:
        _native.resume(Path(folder), settings(set), device, watcher)
    return Run(folder)


class Simulation:
    """A deck on a device. It writes no file, and Ctrl-C leaves it at a whole cycle."""

    def __init__(
        self,
        deck: Deck,
        *,
        set: Overrides = None,
        backend: Backend = None,
        precision: Precision = None,
        adapter: str | None = None,
        threads: int | None = None,
    ) -> None:
        device = _device(backend, precision, adapter, threads)
        with watching(False) as watcher:
            self._own = _native.Stepper(source(deck), settings(set), device, watcher)

    @property
    def time(self) -> float:
        """In seconds."""
        return self._own.clock()[0]

    @property
    def cycle(self) -> int:
        return self._own.clock()[1]

    @property
    def end_time(self) -> float:
        """The deck's `time.end`, in seconds."""
        return self._own.clock()[2]

    def advance_to(self, time: float | str, *, progress: bool = False) -> None:
        """Lands exactly on a time: in seconds, or with its unit, as in "10 ns"."""
        seconds = (
            float(time) if hasattr(time, "__float__") else _native.seconds(str(time))
        )
        with watching(progress) as watcher:
            self._own.advance(seconds, None, watcher)

    def step(self, cycles: int = 1) -> None:
        """Takes this many cycles, or fewer if it reaches the deck's end time."""
        cycles = _count("cycles", cycles)
        with watching(False) as watcher:
            self._own.advance(max(self.end_time, self.time), cycles, watcher)

    def snapshot(self) -> Frame:
        """The present state, with the names and units of a frame."""
        return Frame(self._own.frame())

    def __repr__(self) -> str:
        return f"<ejecta.Simulation at t = {self.time:g} s, cycle {self.cycle}>"
