"""One state, as named arrays."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ._native import FrameSource

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fields(Mapping[str, NDArray[Any]]):
    """Maps names to arrays. Each is read when it is first asked for."""

    def __init__(
        self, owner: str, names: Iterable[str], read: Callable[[str], NDArray[Any]]
    ) -> None:
        self._owner, self._names, self._read = owner, list(names), read
        self._arrays: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._names:
            held = ", ".join(self._names) or "nothing"
            raise KeyError(f"there is no `{name}`: {self._owner} has {held}")
        if name not in self._arrays:
            self._arrays[name] = self._read(name)
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds all the arrays."""
        return Fields, (self._owner, self._names, dict(self).__getitem__)

    def __repr__(self) -> str:
        return f"<arrays: {', '.join(self._names)}>"


class Frame:
    """A state, in the deck's units. Arrays have the second mesh index first."""

    def __init__(self, source: FrameSource) -> None:
        #: The unit of each dataset, by its path, as in "cell/density".
        self.units = source.units()
        #: The root attributes of a frame's file.
        self.attrs = source.attributes()
        #: In seconds.
        self.time = float(self.attrs["time"])
        self.cycle = int(self.attrs["cycle"])

        def group(path: str) -> Fields:
            paths = (own.rpartition("/") for own in self.units)
            names = [name for parent, _, name in paths if parent == path]
            return Fields(f"/{path}", names, lambda own: source.array(f"{path}/{own}"))

        self.node = group("node")
        self.cell = group("cell")
        self.tracer = group("tracer")
        self.ray = group("ray")
        groups = zip(self.attrs["materials"], self.attrs.get("material_groups", []))
        #: By the materials' names in the deck.
        self.material = {str(name): group(f"material/{own}") for name, own in groups}

    def plot(
        self,
        field: str = "density",
        ax: "Axes | None" = None,
        *,
        material: str | None = None,
        log: bool = False,
        mirror: bool = True,
        colorbar: bool = True,
        **options: Any,
    ) -> "Axes":
        """Draws a field of the cells, the nodes or one material, or "speed".

        Vacuum is blank, and a frame in rz is mirrored in its axis. The axes are
        matplotlib's current ones unless given. Other options go to `pcolormesh`.
        """
        try:
            from ._plot import draw
        except ImportError as error:
            hint = "plotting needs matplotlib: pip install matplotlib"
            raise ImportError(hint, name=error.name) from error
        return draw(self, field, ax, material, (log, mirror, colorbar), options)

    def __repr__(self) -> str:
        return f"<ejecta.Frame at t = {self.time:g} s, cycle {self.cycle}>"
