"""A run's folder."""

import json
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, overload

from . import _native
from ._deck import StrPath
from ._frame import Fields, Frame


class Frames(Sequence[Frame]):
    """A run's frames in order. Each is opened when it is asked for."""

    def __init__(self, paths: list[Path]) -> None:
        self._paths = paths

    def __len__(self) -> int:
        return len(self._paths)

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> "Frames": ...
    def __getitem__(self, index: int | slice) -> "Frame | Frames":
        if isinstance(index, slice):
            return Frames(self._paths[index])
        return Frame(_native.FrameSource(self._paths[index]))

    def __repr__(self) -> str:
        return f"<{len(self)} frames>"


class Run:
    """The results in a folder, in the deck's units. What a run lacks is empty."""

    def __init__(self, folder: StrPath) -> None:
        self.frames = Frames([p.absolute() for p in _native.frame_paths(Path(folder))])
        self.folder = Path(folder).absolute()

    def _table(self, name: str) -> Fields:
        path = self.folder / name
        columns = _native.read_table(path) if path.exists() else {}
        return Fields(str(path), columns, columns.__getitem__)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json. A run that is under way or was killed has only a status."""
        path = self.folder / "summary.json"
        try:
            return dict(json.loads(path.read_bytes()))
        except FileNotFoundError:
            return {"status": "unfinished"}
        except (OSError, TypeError, ValueError) as error:
            raise _native.DeckError(f"cannot read {path}: {error}") from error

    @cached_property
    def tracers(self) -> Fields:
        """The datasets of tracers.h5."""
        read = partial(_native.tracer_array, self.folder)
        return Fields("`tracers`", _native.tracer_names(self.folder), read)

    @cached_property
    def history(self) -> Fields:
        return self._table("history.csv")

    @cached_property
    def crater(self) -> Fields:
        return self._table("crater.csv")

    @cached_property
    def probes(self) -> Fields:
        return self._table("probes.csv")

    @cached_property
    def ejecta(self) -> Fields:
        return self._table("ejecta.csv")

    @cached_property
    def ejected_mass(self) -> Fields:
        return self._table("ejected_mass.csv")

    @cached_property
    def shocked_mass(self) -> Fields:
        return self._table("shocked_mass.csv")

    def __repr__(self) -> str:
        return f"<ejecta.Run in {self.folder}, with {len(self.frames)} frames>"


def open(folder: StrPath) -> Run:
    """Opens the folder of any run, even one that is under way."""
    return Run(folder)
