"""What a run's folder gives, against h5py and against itself."""

import base64
import re
import shutil
import tarfile
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np
import pytest

import ejecta

ROOT = Path(__file__).parents[2]
COPPER = '<b>"=Ü'


def test_frames_are_the_files_datasets(impact):
    assert [frame.time for frame in impact.frames] == [0, 1e-6, 2e-6, 3e-6]
    frame = impact.frames[-1]
    with h5py.File(impact.folder / "frame_0003.h5") as file:
        groups = {"node": frame.node, "cell": frame.cell, "tracer": frame.tracer}
        groups["material/aluminium"] = frame.material["aluminium"]
        for path, fields in groups.items():
            assert set(fields) == set(file[path])
            for name, values in fields.items():
                np.testing.assert_array_equal(values, file[path][name], strict=True)
    assert frame.units["cell/pressure"] == "Pa"
    assert set(frame.material) == {"aluminium", COPPER}


def test_tracers_are_those_of_their_file_and_stand_for_the_mass(impact):
    with h5py.File(impact.folder / "tracers.h5") as file:
        assert set(file) == set(impact.tracers)
        for name, values in impact.tracers.items():
            np.testing.assert_array_equal(values, file[name], strict=True)
    tracers = impact.tracers
    assert tracers["peak_pressure"].shape == (4, len(tracers["mass"]))
    assert tracers["mass"].sum() == pytest.approx(impact.history["mass"][0])
    assert (np.diff(tracers["peak_pressure"], axis=0) >= 0).all()


def test_the_tables_and_the_summary_follow_from_the_tracers(impact):
    thrown, tracers, summary = impact.ejecta, impact.tracers, impact.summary
    assert (tracers["y"][-1, thrown["tracer"]] > 0).all()
    np.testing.assert_array_equal(thrown["mass"], tracers["mass"][thrown["tracer"]])
    assert 30 < np.average(thrown["angle"], weights=thrown["mass"]) < 80
    fast = thrown["mass"][thrown["speed"] > 1000].sum()
    assert summary["ejecta"]["faster_than_1_km_s"] == pytest.approx(fast)
    table = impact.ejected_mass
    assert table["mass"][table["speed"] == 1000] == pytest.approx([fast])

    is_shocked = tracers["peak_pressure"][-1] > 1e10
    is_copper = tracers["y"][0] > 0
    shocked = tracers["mass"][is_shocked & ~is_copper].sum()
    assert summary["shocked_mass"]["aluminium"]["above_10_gpa"] == pytest.approx(
        shocked
    )
    table = impact.shocked_mass
    assert table["mass_of_aluminium"][table["pressure"] == 1e10] == pytest.approx(
        [shocked]
    )
    beta = impact.history["momentum_enhancement"]
    assert beta[0] == 1 and beta[-1] == summary["momentum_enhancement"] > 1.2


def test_the_report_shows_them_and_keeps_names_as_text(impact):
    page = (impact.folder / "report.html").read_text()
    assert "<b>" not in page and "Momentum enhancement" in page
    found = re.search(r'alt="Peak pressure[^"]*" src="[^,]*,([^"]*)"', page)
    assert base64.b64decode(found[1]).startswith(b"\x89PNG")


def test_a_frame_is_read_only_when_it_is_asked_for(impact, tmp_path):
    folder = shutil.copytree(impact.folder, tmp_path / "copy")
    (folder / "frame_0001.h5").write_bytes(b"torn")
    run = ejecta.open(folder)
    assert len(run.frames) == 4 and run.frames[2:][0].time == 2e-6
    with pytest.raises(ejecta.DeckError, match="frame_0001.h5"):
        run.frames[1]


def test_tracers_outlast_frames_that_are_removed(impact, tmp_path):
    folder = shutil.copytree(impact.folder, tmp_path / "copy")
    (folder / "frame_0001.h5").unlink()
    run = ejecta.resume(folder, set={"time.end": "3.2 us"})
    assert run.tracers["time"][-1] == pytest.approx(3.2e-6)
    np.testing.assert_array_equal(run.tracers["x"][:4], impact.tracers["x"])


def test_the_folders_of_the_first_release_open(tmp_path):
    with tarfile.open(ROOT / "tests/fixtures/release_0_1/results.tar.gz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    folders = [path.parent for path in tmp_path.rglob("history.csv")]
    assert folders
    for run in map(ejecta.open, folders):
        frame = run.frames[-1]
        assert frame.time == run.summary["time"] == run.history["time"][-1]
        assert frame.cell["mass"].sum() == pytest.approx(run.history["mass"][-1])
        assert not run.tracers


def test_a_plot_has_the_field_and_leaves_vacuum_blank(impact):
    frame, (_, ax) = impact.frames[-1], plt.subplots()
    assert frame.plot("pressure", ax) is ax
    drawn = ax.collections[-1].get_array()
    assert drawn.max() == frame.cell["pressure"].max() and drawn.mask.any()
    assert ax.get_xlim() == pytest.approx((-0.02, 0.02))
    frame.plot("speed", log=True)
    frame.plot("temperature", material=COPPER)
    with pytest.raises(ejecta.DeckError, match="pressure, speed"):
        frame.plot("presure")
