"""The fast scale, in miniature."""

from dataclasses import asdict, replace
from types import SimpleNamespace

import invoke
import numpy as np
import pytest

from helpers import read_csv
from josephson import Ensemble, Store, compute
from josephson.base import paths
from josephson.cli.paper import figures
from josephson.store import runfile
from josephson.studies import rebuild
from josephson.studies.campaign import status
from josephson.studies.fast_table import agreement, welch_margin
from josephson.studies.paper_runs import SCALES, FastScale, Scale

from .test_notebooks import execute

pytestmark = pytest.mark.filterwarnings("error::kernels.NotConvergedWarning")

NETWORKS = tuple(f"ring:{n}" for n in range(5, 9))
FAST = FastScale("fast", NETWORKS, (-1.4, 1.0), (2, 2, 2), (1e3, 1e3, 1e3))


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with the runs of both scales, where a clone has them."""
    folder = tmp_path_factory.mktemp("home")
    compute(FAST.jobs(), folder / "data/runs/fast", workers=1)
    compute(Scale(**asdict(FAST)).jobs(), folder / "data/runs", workers=1)
    return folder


@pytest.fixture(autouse=True)
def _miniature(home, monkeypatch):
    monkeypatch.setitem(SCALES, "fast", FAST)
    monkeypatch.setattr(paths, "home", lambda: home)


def test_a_notebook_draws_from_the_campaigns_runs_and_names_their_steps(tmp_path, drawn_once):
    store = Store(paths.runs("fast"))
    assert not all(run.converged for run in store)
    execute("figS6_step_size_coefficients", scale="fast", output=tmp_path, workers=1)
    assert {path.name for path in store.files()} == set(map(runfile.file_name, FAST.jobs()))
    steps = read_csv(tmp_path / "data/tables/fast/figS6_step_size_coefficients_nu.csv")
    assert [row["dt"] for row in steps] == ["auto", "0.8 × auto"]


def test_status_has_a_row_for_each_network(tmp_path):
    text = status(replace(FAST, log_ratios=(-2.2, 0.0, 1.0)).jobs(), Store(tmp_path))
    assert tuple(line.split()[0] for line in text.splitlines() if " to " in line) == NETWORKS
    assert "at most about" in text


def test_figures_skips_other_studies_and_compares_with_the_shipped_runs(tmp_path, monkeypatch, capsys):
    executed = []
    monkeypatch.setattr(rebuild, "rebuild", lambda names, *_: executed.extend(names) or [])
    figures(invoke.Context(), scale="fast", output=str(tmp_path))
    assert {*executed} == {*rebuild.paper_figures(), "claims", "theory"}
    assert "Λ₁ agrees in" in capsys.readouterr().out
    table = read_csv(tmp_path / "data/tables/fast_scale.csv")
    assert [row["shipped_dt"] for row in table] == ["0.2"] * 9 + ["0.3"] * 2
    runs = [Store(paths.runs("fast")).load(job) for job in FAST.jobs()[10::11]]
    assert float(table[-1]["lambda1"]) == pytest.approx(Ensemble("", tuple(runs)).mean[0], rel=1e-5)

    with pytest.raises(ValueError, match="for tutorial: fast is for the paper's runs"):
        figures(invoke.Context(), only="tutorial", scale="fast")

    monkeypatch.setitem(SCALES, "fast", replace(FAST, seeds=(3, 3, 3)))
    figures(invoke.Context(), scale="fast", output=str(tmp_path / "partial"))
    assert [path.parent.name for path in (tmp_path / "partial").rglob("*.csv")] == ["fast"]


def made_up(largest, second, resolved=True):
    """Runs with the exponents Λ₁ and `second` × Λ₁."""
    pairs = zip(largest, np.broadcast_to(second, len(largest)), strict=True)
    runs = (SimpleNamespace(exponents=np.array([x, x * y]), resolved=[resolved] * 2) for x, y in pairs)
    return Ensemble("", tuple(runs))


@pytest.mark.parametrize(
    ("fast", "verdicts"),
    [
        (made_up([1.029, 1.0291], 0.514), (True, True)),
        (made_up([0.969, 0.9691], 0.485), (False, False)),
        (made_up([0.8, 1.0], [0.5, 0.6]), (True, True)),  # by the interval, and by the spread
        (made_up([1.1], 0.6), (False, False)),
    ],
)
def test_the_verdicts(fast, verdicts):
    found = agreement(fast, made_up([1.0, 1.0001], 0.5))
    assert (found["lambda1_agrees"], found["shape_agrees"]) == verdicts
    found = agreement(fast, made_up([1.0, 1.0001], 0.5, resolved=False))
    assert (found["lambda1_agrees"], found["shape_agrees"]) == (None, None)


def test_welchs_interval():
    """Equal sizes and variances give 2n − 2 degrees of freedom, for which Student's t is in any table."""
    assert welch_margin(np.array([1.0, 2, 3]), np.array([7.0, 8, 9])) == pytest.approx(
        2.776 * (2 / 3) ** 0.5, 1e-3
    )
