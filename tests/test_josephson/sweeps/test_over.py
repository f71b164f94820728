"""Sweeps over any option, and models and open arrays in the store, the tables, the plots and the tasks."""

from pathlib import Path

import invoke
import matplotlib.pyplot as plt
import numpy as np
import pytest

import josephson
from helpers import assert_identical, read_csv, run
from josephson.cli import namespace
from kernels import Job, Network, Simulation
from kernels.runs.keys import key

pytestmark = pytest.mark.filterwarnings("ignore::kernels.NotConvergedWarning")

SYSTEMS = {
    "circuit": {"model": "unitary-circuit", "parameters": {"theta": 1, "g": 1, "e": np.arange(6)}},
    "spins": {"model": "heisenberg"},
    "bath": {"temperature": 1, "damping": [0.3, 0, 0, 0, 0, 0.1], "drive": 0.1, "drive_frequency": 1},
}
KINDS = {
    "spectrum": {"n_exponents": 3, "vector_interval": 20},
    "batch": {"seeds": 2, "n_exponents": 3},
    "trajectory": {},
    "gali": {"k": 3},
    "covariant_vectors": {"t_backward": 10, "interval": 20},
    "light_cone": {"n_starts": 3},
}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("measure", KINDS)
@pytest.mark.parametrize("system", SYSTEMS)
def test_each_kind_of_work_resumes_is_stored_and_shows_itself(system, measure, tmp_path):
    options = SYSTEMS[system] | KINDS[measure] | {"t_final": 100, "t_transient": 10}
    job = Job.of(Network.ring(6), measure, **options)
    result, simulation = run(job), Simulation(job)
    while not simulation.done:
        simulation.advance(0)
        simulation = Simulation(job, simulation.state(), 2)
    assert_identical(simulation.result(), result)

    assert_identical(getattr(josephson, measure)("ring:6", store=tmp_path, workers=1, **options), result)
    [loaded] = josephson.Store(tmp_path).results()
    assert_identical(loaded, result)
    assert key(loaded.job) == key(job) and repr(loaded) == repr(result) and "ring:6" in loaded._repr_html_()
    assert set(josephson.to_dataframe(loaded)["units"]) == {josephson.to_xarray(loaded).attrs["units"]}
    assert josephson.plot(loaded).axes
    Job.of(
        job.network,
        measure,
        **options
        | {"seeds": None}
        | {"states" if measure == "batch" else "state": loaded.final_state, "n_starts": None},
    )


def test_options_and_parameters_become_columns_and_dimensions(tmp_path):
    over = {"flux": [0, 0.25], "b": [0.1, 0.2, 0.3]}
    options = {"onsite": "b*(1-cos(x))", "t_final": 20, "store": tmp_path, "workers": 1}
    found = josephson.sweep("square:3", -0.5, seeds=2, over=over, **options)
    alone = josephson.spectrum("square:3", -0.5, 1, flux=0.25, parameters={"b": 0.2}, **options)
    data = josephson.to_xarray(found)
    assert data["exponent"].dims == ("log_ratio", "flux", "b", "seed", "index")
    np.testing.assert_array_equal(data["exponent"].sel(flux=0.25, b=0.2, seed=1)[0], alone.exponents)
    assert josephson.to_dataframe(found).groupby(["flux", "b"]).size().tolist() == [18] * 6
    assert [ax.get_xlabel() for ax in josephson.plot(found).axes[1::2]] == ["b", "b"]


def test_a_ramp_shows_hysteresis(tmp_path, capsys):
    options = {"junction_damping": 0.1, "bias": [1, -1], "observe": "voltage", "t_final": 1000, "workers": 1}
    over = {"bias": [0, 0.3, 0.6, 1.2]}
    found = josephson.trajectory("lattice:2", over=over, ramp=True, store=tmp_path, progress=True, **options)
    [bar] = capsys.readouterr().err.strip().split("\n")
    assert "8/8" in bar
    voltage = josephson.to_xarray(found)["voltage"].squeeze()
    np.testing.assert_allclose(voltage.sel(direction="up"), [0, 0, 0, 12], atol=0.1)
    np.testing.assert_allclose(voltage.sel(direction="down"), [0, 2.9, 6, 12], atol=0.15)
    [ax] = josephson.plot(found).axes
    assert ax.get_xlabel() == "bias" and len(ax.containers) == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"over": {"fluxx": [0]}}, "Did you mean 'flux'"),
        ({"over": {"flux": 0.5}}, "a list of values"),
        ({"over": {"flux": [0, 0]}}, "twice"),
        ({"over": "flux=0,0.5,0"}, "twice"),
        ({"over": {"flux": [0]}, "flux": 0.5}, "give it once"),
        ({"ramp": True}, "needs both"),
    ],
)
def test_a_bad_sweep_is_refused(options, words, tmp_path):
    with pytest.raises((TypeError, ValueError), match=words):
        josephson.sweep("square:3", -1, store=tmp_path, **options)


def task(line):
    invoke.Program(namespace=namespace).run(f"josephson {line} --store runs --csv o.csv".split())
    return read_csv(Path("o.csv"))


def test_the_tasks_take_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("site,current\n1,-1\n0,1\n")
    line = "--network lattice:2 --junction-damping 10 --bias in.csv --observe voltage --t-final 5000"
    rows = task(f"trajectory {line} --over bias=0.5:2.5:3 --plot o.png")[::2]
    assert [float(row["bias"]) for row in rows] == [0.5, 1.5, 2.5]
    np.testing.assert_allclose([float(row["voltage"]) for row in rows], [0, 0.112, 0.229], atol=0.002)

    line = "--model unitary-circuit --parameters theta=1 --t-final 300"
    rows = task(f"sweep --networks ring:6 {line} --over g=0.1,2 --seeds 1 --workers 1")
    assert [row["g"] for row in rows] == ["0.1", "2"] and float(rows[0]["lambda1"]) < float(
        rows[1]["lambda1"]
    )
    np.savez(tmp_path / "psi.npz", psi=np.arange(6) * 1j)
    rows = task("trajectory --network ring:6 --model dnls --state psi.npz --t-final 1 --plot o.png")
    assert [float(row["psi_imag"]) for row in rows[:6]] == list(range(6))
    assert "log_weight" in task("light-cone --network ring:6 --n-starts 2 --t-final 5 --plot o.png")[0]


@pytest.mark.parametrize("saved_as", ["cp1253", "utf-8"])
def test_the_encoding_reaches_every_file_of_values(tmp_path, monkeypatch, saved_as):
    monkeypatch.chdir(tmp_path)
    Path("net.csv").write_text("from,to\nγ0,δα1\n", "cp1253")
    Path("in.csv").write_text("site,v\nδα1,0.25\nγ0,0.5\n", saved_as)
    options = {"damping": "in.csv", "onsite": "u*x^4", "parameters": "u=in.csv", "encoding": "cp1253"}
    job = josephson.trajectory("net.csv", energy_density=1, t_final=1, store="runs", **options).job
    assert list(job.damping) == list(job.parameters["u"]) == [0.5, 0.25]
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    assert task(f"trajectory --network net.csv --energy-density 1 --t-final 1 --plot o.png {flags}")
