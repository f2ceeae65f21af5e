"""A frame's field on matplotlib's axes."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from numpy.typing import NDArray

from ._native import DeckError

if TYPE_CHECKING:
    from ._frame import Frame

# A cell is vacuum below this multiple of a frame's `vacuum_density`.
VACUUM_FACTOR = 100
# The most that a log scale spans, unless its range is given.
LOG_DEPTH = 1e-6


def _in_cells(values: NDArray[Any]) -> NDArray[Any]:
    corners = [values[:-1, :-1], values[:-1, 1:], values[1:, :-1], values[1:, 1:]]
    return np.asarray(np.mean(corners, axis=0))


def _subject(
    frame: "Frame", field: str, material: str | None
) -> tuple[NDArray[Any], str]:
    """The values in the cells, masked where there are none, and their unit."""
    if material is not None:
        if not frame.material:
            raise DeckError("the frame has no `volume_fraction`, and so no materials")
        if field not in frame.material.get(material, {}):
            held = {name: list(own) for name, own in frame.material.items()}
            raise DeckError(f"`{material}` has no `{field}`; the frame has {held}")
        own = frame.material[material]
        unit = next(u for path, u in frame.units.items() if path.endswith(f"/{field}"))
        return np.ma.masked_where(own["volume_fraction"] == 0, own[field]), unit
    has_speed = "velocity_x" in frame.node and "velocity_y" in frame.node
    if field in frame.cell:
        values, path = frame.cell[field], f"cell/{field}"
    elif field in frame.node:
        values, path = _in_cells(frame.node[field]), f"node/{field}"
    elif field == "speed" and has_speed:
        speed = np.hypot(frame.node["velocity_x"], frame.node["velocity_y"])
        values, path = _in_cells(speed), "node/velocity_x"
    else:
        names = sorted({*frame.cell, *frame.node, *["speed"] * has_speed})
        raise DeckError(
            f"there is no field `{field}`; the frame has {', '.join(names)}"
        )
    is_vacuum = frame.cell["density"] <= VACUUM_FACTOR * frame.attrs["vacuum_density"]
    return np.ma.masked_where(is_vacuum, values), frame.units[path]


def draw(
    frame: "Frame",
    field: str,
    ax: Axes | None,
    material: str | None,
    switches: tuple[bool, bool, bool],
    options: dict[str, Any],
) -> Axes:
    log, mirror, colorbar = switches
    values, unit = _subject(frame, field, material)
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.gca()
    low, high = options.pop("vmin", None), options.pop("vmax", None)
    if log:
        values = np.ma.masked_less_equal(values, 0)
        if values.count() == 0:
            raise DeckError(f"`{field}` is nowhere positive, so it has no log scale")
        if low is None:
            low = max(values.min(), LOG_DEPTH * values.max())
    options.setdefault("norm", (LogNorm if log else Normalize)(low, high))

    x, y, is_rz = frame.node["x"], frame.node["y"], frame.attrs["geometry"] == "rz"
    for side in (-1, 1) if is_rz and mirror else (1,):
        mesh = ax.pcolormesh(side * x, y, values, **options)
    if colorbar:
        label = field.replace("_", " ") + ("" if unit == "1" else f" ({unit})")
        ax.figure.colorbar(mesh, ax=ax, label=label)
    across, up = "rz" if is_rz else "xy"
    length = frame.units["node/x"]
    ax.set(xlabel=f"{across} ({length})", ylabel=f"{up} ({length})")
    ax.set(title=f"t = {frame.time:.4g} s", aspect="equal")
    return ax
