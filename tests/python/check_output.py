"""Reads a run's folder as its users do: frames with libhdf5, the XDMF series with VTK.

Usage: check_output.py DIR
"""

import argparse
import csv
import json
import math
import sys
from pathlib import Path

import h5py
import numpy as np
import pyvista
from numpy.typing import NDArray

Array = NDArray[np.float64]

# The units of each dataset in CGS and in SI. In xy, masses are per unit of depth.
UNITS = {
    "node/x": ("cm", "m"),
    "node/y": ("cm", "m"),
    "node/velocity_x": ("cm/s", "m/s"),
    "node/velocity_y": ("cm/s", "m/s"),
    "node/mass": ("g", "kg"),
    "cell/density": ("g/cm3", "kg/m3"),
    "cell/pressure": ("dyn/cm2", "Pa"),
    "cell/energy": ("erg/g", "J/kg"),
    "cell/temperature": ("K", "K"),
    "cell/mass": ("g", "kg"),
    "cell/ionization": ("1", "1"),
    "cell/phase": ("1", "1"),
    "cell/material": ("1", "1"),
}


class Mismatch(Exception):
    """The folder is not as docs/output.md says."""


def require(holds: object, what: str) -> None:
    if not holds:
        raise Mismatch(what)


def values(frame: h5py.File, name: str) -> Array:
    return np.asarray(frame[name], dtype=np.float64)


def datasets(frame: h5py.File) -> list[str]:
    return [f"{group}/{name}" for group in ("node", "cell") for name in frame[group]]


def volumes(frame: h5py.File) -> Array:
    """Sums the two triangles of each cell, each turned about the axis in rz."""
    x, y = (
        [a[:-1, :-1], a[:-1, 1:], a[1:, 1:], a[1:, :-1]]
        for a in (values(frame, "node/x"), values(frame, "node/y"))
    )
    total = np.zeros_like(x[0])
    for b, c in ((1, 2), (2, 3)):
        area = ((x[b] - x[0]) * (y[c] - y[0]) - (y[b] - y[0]) * (x[c] - x[0])) / 2
        turn = 2 * math.pi * (x[0] + x[b] + x[c]) / 3
        total += area * turn if frame.attrs["geometry"] == "rz" else area
    return total


def check_frame(frame: h5py.File, tolerance: float) -> None:
    require(frame.attrs["format"] in (1, 2), "the format is unknown")
    require(frame.attrs["geometry"] in ("xy", "rz"), "the geometry is unknown")
    system = ["cgs", "si"].index(frame.attrs["units"])
    missing = set(UNITS) - set(datasets(frame))
    require(not missing, f"{missing} are missing")
    ny, nx = frame["cell/density"].shape
    for name in datasets(frame):
        shape = (ny + 1, nx + 1) if name.startswith("node") else (ny, nx)
        units = UNITS.get(name, ("1", "1"))[system]
        if name.endswith("/mass") and frame.attrs["geometry"] == "xy":
            units += "/" + UNITS["node/x"][system]
        require(frame[name].shape == shape, f"{name} is not of shape {shape}")
        require(frame[name].attrs["units"] == units, f"{name} is not in {units}")
        require(np.isfinite(values(frame, name)).all(), f"{name} is not finite")
    require(frame["node/x"].dtype == np.float64, "positions are not f64")
    mass = values(frame, "cell/mass")
    error = np.abs(values(frame, "cell/density") * volumes(frame) - mass).sum()
    require(error <= tolerance * mass.sum(), "mass is not density times volume")
    check_materials(frame, tolerance)


def check_materials(frame: h5py.File, tolerance: float) -> None:
    def total(*factors: str) -> Array:
        own = (
            np.prod(
                [values(frame, f"material/{group}/{name}") for name in factors], axis=0
            )
            for group in frame.attrs["material_groups"]
        )
        return np.asarray(sum(own), dtype=np.float64)

    filled = total("volume_fraction")
    require(filled.max() <= 1 + tolerance, "the materials overfill a cell")
    require(
        frame.attrs["format"] == 2 or (filled == 1).all(),
        "a frame of format 1 has void",
    )
    for name, found in (
        ("mass", total("mass")),
        ("density", total("volume_fraction", "density")),
        ("pressure", total("volume_fraction", "pressure")),
    ):
        whole = values(frame, f"cell/{name}")
        agree = np.allclose(
            found, whole, rtol=tolerance, atol=tolerance * np.abs(whole).max()
        )
        require(agree, f"the materials do not add up to /cell/{name}")


def check_history(frame: h5py.File, row: dict[str, str], tolerance: float) -> None:
    mass = values(frame, "cell/mass")
    squares = sum(values(frame, f"node/velocity_{axis}") ** 2 for axis in "xy")
    kinetic = (values(frame, "node/mass") * squares).sum() / 2
    internal = mass * values(frame, "cell/energy")
    energy = kinetic + np.abs(internal).sum()
    for name, total, scale in (
        ("time", frame.attrs["time"], frame.attrs["time"]),
        ("mass", mass.sum(), mass.sum()),
        ("kinetic_energy", kinetic, energy),
        ("internal_energy", internal.sum(), energy),
    ):
        agree = abs(float(row[name]) - total) <= tolerance * scale
        require(agree, f"{name} is {row[name]} in history.csv but {total} in the frame")


def check_series(index: Path, times: list[float], last: h5py.File) -> None:
    reader = pyvista.XdmfReader(index)
    listed = reader.time_values
    require(len(listed) == len(times), "the index lists other frames")
    require(np.allclose(listed, times, rtol=1e-12, atol=0), "the index has other times")
    reader.set_active_time_value(listed[-1])
    grid = reader.read()
    if not isinstance(grid, pyvista.DataSet):
        raise Mismatch("VTK does not read one mesh")
    for name in datasets(last):
        group, field = name.split("/")
        if name in ("node/x", "node/y"):
            seen = grid.points[:, "xy".index(field)]
        else:
            seen = (grid.point_data if group == "node" else grid.cell_data)[field]
        same = np.array_equal(seen, values(last, name).ravel())
        require(same, f"VTK and h5py disagree on {name}")
    for group in last["material"]:
        for field in last["material"][group]:
            own = values(last, f"material/{group}/{field}").ravel()
            same = np.array_equal(grid.cell_data[f"{group}/{field}"], own)
            require(same, f"VTK and h5py disagree on the {field} of {group}")
    ny, nx = last["cell/density"].shape
    corner = ny * (nx + 1) - 2
    nodes = {corner, corner + 1, corner + nx + 1, corner + nx + 2}
    joined = set(grid.get_cell(nx * ny - 1).point_ids) == nodes
    require(joined, "VTK joins the nodes into other cells")


def check(folder: Path) -> int:
    """Returns the number of frames."""
    paths = sorted(folder.glob("frame_*.h5"), key=lambda path: (len(path.name), path))
    require(paths, "there are no frames")
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    tolerance = 1e-9 if summary["precision"] == "f64" else 1e-4
    times = []
    for path in paths:
        with h5py.File(path) as frame:
            check_frame(frame, tolerance)
            times.append(float(frame.attrs["time"]))
    require(times == sorted(set(times)), "the frames' times do not rise")
    with (folder / "history.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    cycles = [int(row["cycle"]) for row in rows]
    require(cycles == sorted(set(cycles)), "the cycles of history.csv do not rise")
    with h5py.File(paths[-1]) as last:
        ends = {int(last.attrs["cycle"]), cycles[-1], summary["cycles"]}
        require(len(ends) == 1, f"the files end at different cycles: {ends}")
        require(last["cell/mass"].size == summary["cells"], "the cell counts differ")
        check_history(last, rows[-1], tolerance)
        check_series(folder / "frames.xdmf", times, last)
    return len(paths)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    try:
        print(f"{folder}: {check(folder)} frames are sound")
    except Mismatch as mismatch:
        sys.exit(f"{folder}: {mismatch}")


if __name__ == "__main__":
    main()
