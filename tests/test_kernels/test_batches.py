"""Batches against the twin and against single runs, and the independence of their runs."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

from helpers import irregular
from kernels import (
    INTEGRATORS,
    Job,
    MarkedRunsWarning,
    Network,
    Simulation,
    StepWarning,
    lyapunov_spectrum,
    many_spectra,
)
from kernels.runs.estimators import ManyRuns
from kernels.runs.keys import key
from kernels.runs.lattice import orbits
from kernels.runs.lattice.sizing import in_lanes
from twin import Twin

RING = Network.ring(5)
ARRAY = Network.square(3).with_flux(0.3).with_walls().with_masses(np.linspace(0.5, 2, 9))


def assert_same(batch, other, rows=slice(None)):
    for name, array in batch.arrays.items():
        np.testing.assert_array_equal(array, other.arrays[name][rows], err_msg=name)


def random_states(runs, n, size=1.0):
    return size * np.random.default_rng(1).standard_normal((2, runs, n))


@pytest.mark.parametrize("integrator", INTEGRATORS)
@pytest.mark.parametrize("formulas", [False, True])
def test_the_growth_in_each_window_is_the_twins(integrator, formulas):
    network, (q, p) = irregular(6, 4), random_states(3, 6, 0.7)
    model = {"potential": "toda", "onsite": "kg"} if formulas else {}
    theirs = (
        {"bond": (np.expm1, np.exp), "site": (lambda x: x + x**3, lambda x: 1 + 3 * x**2)} if formulas else {}
    )
    times = {"dt": 0.05, "t_transient": 1.15, "t_final": 11.2, "windows": 3}  # two steps are left over
    batch = many_spectra(network, states=(q, p), n_exponents=12, integrator=integrator, **times, **model)
    for run in range(3):
        twin, sums = Twin(network, 1.0, 0.05, q[run], p[run], integrator, **theirs), []
        for steps in 23, 74, 74, 74:
            for _ in range(steps):
                twin.step()
            sums.append(twin.log_growth.copy())
        expected, found = np.diff(sums, axis=0) / batch.window_time, batch.finite_time_exponents[run]
        np.testing.assert_allclose(
            found[:, np.argsort(found[0])], expected[:, np.argsort(expected[0])], atol=1e-9
        )


@pytest.mark.parametrize(
    ("network", "options"),
    [
        (Network.ring(3), {"n_exponents": 1}),
        (Network.lattice((2,)), {"start": "chi-unscaled", "log_ratio": 0.5, "dt": "auto"}),
        (Network.cube(2), {"t_transient": 7.0, "log_ratio": 0.0}),
        (RING, {"potential": "fput", "energy_density": 4, "units": "coupling", "dt": 0.03, "t_final": 15}),
        (RING, {"onsite": "pinned", "n_exponents": 2, "energy_density": 3}),
        (Network.ring(40), {"t_transient": 3.0}),
        (Network.lattice((4,)).with_walls(), {"potential": "fput", "dt": 0.1, "n_exponents": 8}),
        (ARRAY, {"onsite": "pinned", "dt": 0.1, "n_exponents": 3}),
    ],
)
def test_each_run_is_that_of_lyapunov_spectrum(network, options):
    options = {"t_final": 40} | options
    batch = many_spectra(network, seeds=[7, 2], **options)
    assert in_lanes(batch.job) == (network.n_sites < 40)
    for row, seed in enumerate([7, 2]):
        single = lyapunov_spectrum(network, seed=seed, engine="plain", **options)
        np.testing.assert_allclose(np.array(batch.job.initial_states())[:, row], single.job.initial_state())
        for name in "exponents", "growth_rates", "unit_coupling_exponents":
            np.testing.assert_allclose(getattr(batch, name)[row], getattr(single, name), atol=1e-8)
        assert np.array_equal(batch.resolved[row], single.resolved)


def test_states_run_at_their_own_energies():
    q, p = random_states(3, 5) * np.array([0.1, 1, 2])[:, None]
    batch = many_spectra(RING, states=(q, p), t_final=20, dt=0.05, n_exponents=2)
    singles = [
        lyapunov_spectrum(RING, state=s, engine="plain", t_final=20, dt=0.05, n_exponents=2)
        for s in zip(q, p, strict=True)
    ]
    np.testing.assert_allclose(batch.exponents, [single.exponents for single in singles], atol=1e-9)


@pytest.mark.parametrize("engine", ["fast", "plain"])
def test_the_first_state_has_no_say_in_the_others(engine):
    states = random_states(3, 5) * np.array([2, 0.3, 1])[:, None]
    whole, rest = (
        many_spectra(RING, states=states[:, i:], t_final=300, dt=0.2, engine=engine) for i in (0, 1)
    )
    assert_same(rest, whole, slice(1, None))
    assert Job.of(RING, "batch", states=states).t_final == 2e6


def test_an_inverted_ring_has_its_exact_exponents():
    """Every bond rests on top of its barrier, so mode j grows at 2 sin(πj/N)."""
    options = {"potential": "1 + cos(x)", "t_final": 300, "dt": 0.02, "n_exponents": 3}
    batch = many_spectra(Network.ring(6), states=np.zeros((2, 1, 6)), **options)
    np.testing.assert_allclose(batch.growth_rates[0], [2, 3**0.5, 3**0.5], rtol=1e-3)


@pytest.mark.parametrize(
    ("network", "options"),
    [
        (Network.ring(3), {"n_exponents": 1}),
        (irregular(9, 5), {"potential": "fput", "onsite": "pinned", "dt": 0.1, "n_exponents": 3}),
        (Network.ring(11), {"start": "thermal", "t_transient": 10}),
        (Network.ring(40), {"t_final": 300}),
        (ARRAY, {"n_exponents": 2, "log_ratio": -0.6}),
        (Network.ring(9).with_capacitance(0.5), {"t_final": 300, "engine": "plain"}),
    ],
)
def test_a_run_has_the_same_bits_in_any_company(network, options, monkeypatch):
    """The runs are long enough for chaos to show any difference, and to be factorised many times."""
    options = {"log_ratio": -0.3, "t_final": 900, "windows": 3} | options
    whole = many_spectra(network, seeds=19, **options)
    assert whole.resolved[:, 0].any()
    assert_same(many_spectra(network, seeds=[13], **options), whole, [13])
    monkeypatch.setattr(orbits, "STRIDE_WORK", 1 if in_lanes(whole.job) else orbits.STRIDE_WORK)
    assert_same(many_spectra(network, seeds=range(18, 0, -1), threads=2, **options), whole, slice(18, 0, -1))


def test_windows_leave_the_orbit_alone_and_add_up():
    one, many = (many_spectra(RING, 0, 2000, seeds=4, windows=count) for count in (1, 400))
    np.testing.assert_array_equal(one.exponents, many.exponents)
    np.testing.assert_allclose(
        many.finite_time_exponents.mean(axis=1), one.finite_time_exponents[:, 0], atol=1e-12
    )
    np.testing.assert_allclose(many.finite_time_exponents[:, 200:].mean(axis=1), one.growth_rates, atol=1e-12)


@pytest.mark.parametrize("n", [5, 40])
@pytest.mark.parametrize(
    ("potential", "size", "mark"),
    [("fput-alpha", 30, "escaped"), ("fput-beta", 3e3, "heated"), ("rotor", 1e3, "too fast")],
)
def test_a_run_that_goes_wrong_is_marked_and_the_others_go_on(n, potential, size, mark):
    (q, p), options = random_states(4, n, 0.05), {"potential": potential, "t_final": 400, "dt": 0.2}
    calm = many_spectra(Network.ring(n), states=(q[[0, 2, 3]], p[[0, 2, 3]]), **options)
    p[1] *= size
    with pytest.warns(MarkedRunsWarning, match="Of 4 runs, 1 ") as caught:
        batch = many_spectra(Network.ring(n), states=(q, p), **options)
    assert caught[0].filename == __file__
    assert batch.status.tolist() == ["ok", mark, "ok", "ok"]
    assert np.isnan(batch.exponents[1]).all()
    assert batch.marked_at[1] < 400
    assert_same(calm, batch, batch.ok)
    assert (batch.ks_entropy, batch.pooled.size) == (calm.ks_entropy, 3 * n)
    assert "1 marked" in repr(batch)


def test_a_constant_in_the_potential_hides_no_heating():
    options = {"states": random_states(2, 5), "t_final": 300, "dt": 0.55, "n_exponents": 1}
    with pytest.warns(MarkedRunsWarning):
        bare, raised = (
            many_spectra(RING, potential=f"{c} - cos(x) - cos(3*x)/9", **options) for c in (1.2, 1e4)
        )
    assert bare.status.tolist() == raised.status.tolist()
    assert "heated" in bare.status


def test_the_ground_state_of_a_frustrated_array_is_a_floor():
    frustrated = Network.lattice((4, 4, 4), True)
    frustrated = frustrated.with_offsets(
        np.random.default_rng(0).uniform(-np.pi, np.pi, len(frustrated.bonds))
    )
    for start in "chi", "thermal":
        with pytest.raises(ValueError, match=r"below the ground state|lowest potential energy"):
            many_spectra(frustrated, energy_density=0.5, seeds=2, start=start, n_exponents=1)
    for engine in "fast", "plain":  # its floor is above the unit of energy
        assert many_spectra(
            frustrated, states=random_states(2, 64), t_final=2, dt=0.1, engine=engine, n_exponents=1
        ).ok.all()


def test_kinks_are_refused_and_false_chaos_is_doubted():
    for start in {"seeds": 2}, {"states": random_states(2, 5)}:
        with pytest.raises(ValueError, match="kink"):
            many_spectra(RING, potential="x**2/2 + abs(x - 0.1)", **start)
    with pytest.warns(StepWarning, match="Toda"):
        many_spectra(Network.ring(16), 0, 2e4, 0.2, 8, 1, potential="toda")


def test_memory_does_not_grow_with_time():
    def peak(t_final):
        tracemalloc.start()
        many_spectra(Network.ring(3), t_final=t_final, seeds=256, n_exponents=1)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(10)
    assert peak(4e4) - peak(4e2) < 256 * 100 * 8  # half a number for each run and stride


STATES = tuple(random_states(2, 5))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "seeds, such as"),
        ({"seeds": 2, "states": STATES}, "give just one"),
        ({"seeds": 0}, "seeds must be a whole number"),
        ({"seeds": "12"}, "seeds must be a whole number"),
        ({"seeds": []}, "it is empty"),
        ({"seeds": [1, 2.5]}, "each of seeds"),
        ({"seeds": [3, 1, 3]}, "3 is there more than once"),
        ({"seeds": 10**13}, "GB of memory"),
        ({"seeds": 10**6, "windows": 10**6}, "fewer runs, windows"),
        ({"seeds": 2, "windows": 11, "t_final": 2}, "at most the 10 steps"),
        ({"seed": 2}, "give seeds"),
        ({"seeds": 2, "tolerance": 0.1}, "go on to t_final"),
        ({"seeds": 2, "vector_interval": 1}, "keeps no vectors"),
        ({"initial": STATES}, "give states"),
        ({"seeds": 2, "window": 2}, "Did you mean 'windows'"),
        ({"states": STATES, "log_ratio": -1.0}, "follows from states"),
        ({"states": STATES, "energy_density": 1}, "follows from states"),
        ({"states": STATES, "start": "thermal"}, "where to begin"),
        ({"states": STATES, "units": "paper"}, "E_J = 1"),
        ({"states": (STATES[0][0], STATES[1][0])}, r"shape \(2, 5\)"),
        ({"states": (STATES[0], STATES[1][:1])}, "differ in shape"),
        ({"states": (STATES[0], STATES[1] * 1j)}, "not of complex"),
        ({"states": (STATES[0], STATES[1] * [[1], [np.nan]])}, "run 1 is nan"),
        ({"states": np.array(STATES) * [[0], [1]]}, "run 0 is 0"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        many_spectra(RING, **arguments)


def test_a_part_of_a_job_is_the_job_of_its_runs():
    job = Job.of(Network.ring(40), "batch", states=random_states(2, 40), t_final=10, dt=0.1)
    alone = Job.of(job.network, "batch", states=job.states[:, 1:], t_final=10, dt=0.1)
    assert key(job) != key(job.measurement.parts(2)[1]) == key(alone)


def test_pooling():
    def pooled(exponents, n_sites):
        runs = ManyRuns()
        runs.exponents, runs.job = (
            np.array(exponents),
            SimpleNamespace(system=SimpleNamespace(n_leading=n_sites)),
        )
        runs._resolved_runs = lambda: np.abs(runs.exponents) > 0.15
        return runs

    exponents = [[0.5, 0.1, -0.1, -0.5], [np.nan] * 4, [0.3, 0.2, -0.2, -0.3], [0.9, 0.0, 0.0, -0.9]]
    leading, whole = np.array(exponents)[:, :2], pooled(exponents, 2)
    assert pooled(leading, 2).pooled.tolist() == [0.9, 0.5, 0.3, 0.2, 0.1, 0.0]
    expected = 1.9 / 3, np.std([0.5, 0.5, 0.9], ddof=1) / 3**0.5
    assert (whole.ks_entropy, whole.ks_entropy_error) == pytest.approx(expected)
    assert np.isnan(pooled(leading, 3).ks_entropy)
    np.testing.assert_allclose(pooled(leading, 2).pooled_rho, np.arange(1, 7) / 6)
    np.testing.assert_allclose(pooled(leading, 10).pooled_rho, np.r_[np.arange(1, 5) / 30, np.nan, np.nan])


def test_a_batch_from_states_takes_the_step_that_its_fastest_needs():
    x, y = np.meshgrid(*[np.linspace(-20, 20, 6)] * 2)
    states = np.tile([2.0, 0, 1], (36, 1)), np.c_[x.ravel(), np.zeros(36), y.ravel()]
    batch = many_spectra(Network.lattice([3]), states=states, t_final=200, n_exponents=1)
    assert batch.ok.all() and batch.job.dt * 40 < np.pi


@pytest.mark.parametrize(("windows", "goes_on"), [(4, True), (2, True), (1, True), (7, False)])
def test_a_longer_batch_goes_on_if_it_has_passed_the_edges_of_its_windows(windows, goes_on):
    short = Job.of(RING, "batch", seeds=3, t_final=300, windows=2)
    longer = Job.of(RING, "batch", seeds=3, t_final=600, windows=windows)
    (work := Simulation(short)).advance()
    assert Simulation.can_continue(longer, work.state()) == goes_on
