import matplotlib
import pytest

import ejecta

matplotlib.use("agg")

IMPACT = {
    "geometry": "rz",
    "units": "si",
    "mesh": {"x": [0, "2 cm"], "y": ["-2 cm", "1 cm"], "cells": [40, 60]},
    "material": {'<b>"=Ü': {"preset": "copper"}},
    "region": [
        {"material": "aluminium", "box": {"y": [-0.02, 0]}, "temperature": 300},
        {
            "material": '<b>"=Ü',
            "circle": {"center": [0, 0.002], "radius": 0.002},
            "temperature": 300,
            "velocity": [0, "-6 km/s"],
        },
    ],
    "boundary": {"top": "outflow"},
    "tracers": {"spacing": "0.5 mm"},
    "time": {"end": "3 us"},
    "output": {"every": "1 us"},
}


@pytest.fixture(scope="session")
def deck():
    return IMPACT


@pytest.fixture(scope="session")
def impact(tmp_path_factory):
    return ejecta.run(IMPACT, tmp_path_factory.mktemp("impact"), backend="cpu")
