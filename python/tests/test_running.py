"""Runs, simulations, the command and the example."""

import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import ejecta

ROOT = Path(__file__).parents[2]
ENDLESS = {"parameters.n": 3000, "time.end": 1000}


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, check=False, **options
    )


def test_a_simulation_gives_what_a_run_writes(deck, impact):
    simulation = ejecta.Simulation(deck, backend="cpu")
    simulation.step(3)
    assert simulation.cycle == 3
    simulation.advance_to("1 us")
    held, written = simulation.snapshot(), impact.frames[1]
    assert (held.time, held.cycle) == (written.time, written.cycle)
    for group in ("node", "cell", "tracer"):
        for name, values in getattr(written, group).items():
            np.testing.assert_array_equal(getattr(held, group)[name], values)


def test_values_of_any_kind_can_be_set(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = {
        "mesh.cells": np.array([30, 3]),
        "output": {"times": (np.float32(0.125),)},
        "hydro.nondynamical_points": False,
        "title": "a 'title'",
    }
    run = ejecta.run("sod", set=settings, backend="cpu", precision="f32")
    assert run.folder.samefile("sod_out") and run.summary["precision"] == "f32"
    frame = run.frames[1]
    assert (frame.time, frame.cell["density"].shape) == (0.125, (3, 30))
    assert frame.attrs["title"] == "a 'title'"
    assert run.summary["momentum_enhancement"] is None and not run.ejecta


def test_bad_input_raises_the_commands_message(tmp_path):
    command = python("-m", "ejecta", "run", "sod", "--set", "time.ned=1", cwd=tmp_path)
    with pytest.raises(ValueError) as raised:
        ejecta.run("sod", tmp_path / "out", set={"time.ned": 1})
    assert raised.type is ejecta.DeckError
    assert (command.returncode, command.stderr) == (2, f"error: {raised.value}\n")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ejecta.Simulation("no_such_deck"), "no built-in deck"),
        (lambda: ejecta.Simulation({"geometry": None}), "cannot hold None"),
        (lambda: ejecta.Simulation(5), "a path"),
        (lambda: ejecta.Simulation("sod", backend="tpu"), "auto, gpu, cpu"),
        (lambda: ejecta.Simulation("sod", backend="cpu", threads=-1), "threads"),
        (lambda: ejecta.Simulation("sod", set={"parameters.n": 10**9}), "memory|limit"),
        (lambda: ejecta.Simulation("sod").advance_to(float("nan")), "NaN"),
        (lambda: ejecta.Simulation("sod").advance_to(-1), "back"),
        (lambda: ejecta.Simulation("sod").advance_to("1 cm"), "time"),
        (lambda: ejecta.Simulation("sod").advance_to(None), "None"),
        (lambda: ejecta.Simulation("sod").step(1.5), "cycles"),
        (lambda: ejecta.open(ROOT / "docs"), "not the folder of a run"),
        (lambda: ejecta.resume(ROOT / "docs"), "not the folder of a run"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(ejecta.DeckError, match=words):
        call()


def test_a_run_that_fails_raises_and_keeps_its_results(tmp_path):
    crushed = {"ale.rezone": "none", "boundary.left": {"velocity": [1e3, 0]}}
    with pytest.raises(ejecta.RunError):
        ejecta.run("sod", tmp_path, set=crushed, backend="cpu")
    assert ejecta.open(tmp_path).summary["status"] == "failed"


def test_ctrl_c_from_another_thread_stops_a_run_with_a_checkpoint(tmp_path, capsys):
    """That thread could do nothing if the run held the GIL."""

    def interrupt():
        history = tmp_path / "history.csv"
        while not history.exists() or history.read_text().count("\n") < 20:
            threading.Event().wait(0.02)
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        ejecta.run("sod", tmp_path, set=ENDLESS, backend="cpu", progress=True)
    assert re.search(r"\r-+ +0%  t = .*, cycle \d+", capsys.readouterr().err)
    stopped = ejecta.open(tmp_path).summary
    assert stopped["status"] == "stopped"
    limit = stopped["cycles"] + 5
    resumed = ejecta.resume(tmp_path, set={"time.max_cycles": limit})
    assert resumed.summary["cycles"] == limit


def test_ctrl_c_leaves_a_simulation_able_to_go_on():
    simulation = ejecta.Simulation("sod", set=ENDLESS, backend="cpu")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        simulation.advance_to(1000)
    cycle = simulation.cycle
    simulation.step()
    assert simulation.cycle == cycle + 1


def test_all_but_plots_works_without_matplotlib():
    script = """
import sys
sys.modules["matplotlib"] = None
import ejecta
ejecta.Simulation("sod").snapshot().plot()
"""
    assert "ImportError: plotting needs matplotlib" in python("-c", script).stderr


def test_the_example_draws_depths_near_the_law(tmp_path):
    example = ROOT / "examples/crater_depth.py"
    done = python(example, "--cells", 3, "--speeds", 4, 7, "-o", tmp_path)
    pairs = re.findall(r"([\d.]+) cm, and ([\d.]+) cm", done.stdout)
    assert len(pairs) == 2, done.stderr
    for found, law in pairs:
        assert float(found) == pytest.approx(float(law), rel=0.15)
    assert (tmp_path / "crater_depth.png").stat().st_size > 10_000


def test_a_snapshot_can_be_sent_to_another_process():
    frame = ejecta.Simulation("sod").snapshot()
    copy = pickle.loads(pickle.dumps(frame))
    np.testing.assert_array_equal(copy.cell["density"], frame.cell["density"])
