"""Crater depth against speed, for an aluminium sphere on 6061-T6, over Cour-Palais's law.

python examples/crater_depth.py [--cells 5] [--speeds 3 5 7 9] [-o crater_depth_out]
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import ejecta

DIAMETER = 0.635  # cm
HARDNESS = 95  # Brinell
SOUND_SPEED = 5.1  # km/s


def law(speed: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cour-Palais's depth in cm, for equal densities and speeds in km/s."""
    size = 5.24 * DIAMETER ** (19 / 18) / HARDNESS**0.25
    return np.asarray(size * (speed / SOUND_SPEED) ** (2 / 3))


def depth(speed: float, cells: int, folder: Path) -> float:
    settings = {
        "parameters.radius": f"{DIAMETER / 2} cm",
        "parameters.speed": f"{speed} km/s",
        "parameters.n": cells,
        "parameters.reach": 7,
        "output.every": "40 us",
    }
    run = ejecta.run("prater_crater", folder, set=settings, force=True)
    return float(run.summary["crater"]["solid"]["depth"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=5, help="in the sphere's radius")
    parser.add_argument("--speeds", type=float, nargs="+", default=[3, 5, 7, 9])
    parser.add_argument("-o", "--output", type=Path, default=Path("crater_depth_out"))
    options = parser.parse_args()

    speeds = np.array(options.speeds, dtype=float)
    depths = [depth(own, options.cells, options.output / f"{own:g}") for own in speeds]
    for speed, found, expected in zip(speeds, depths, law(speeds)):
        print(f"{speed:g} km/s: {found:.3f} cm, and {expected:.3f} cm by the law")

    curve = np.linspace(0.8 * speeds.min(), 1.1 * speeds.max())
    _, ax = plt.subplots(layout="constrained")
    ax.plot(curve, law(curve), label="Cour-Palais")
    ax.plot(speeds, depths, "o", label="ejecta")
    ax.set(xlabel="speed (km/s)", ylabel="crater depth (cm)", ylim=(0, None))
    ax.legend()
    plt.savefig(options.output / "crater_depth.png")


if __name__ == "__main__":
    main()
