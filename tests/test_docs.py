"""The manual: its reference is current, its examples run, and its links lead somewhere."""

import re
import shutil
import sys
from contextlib import nullcontext
from operator import attrgetter
from types import SimpleNamespace

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import benchmarks
import josephson
from benchmarks import page as speed_page
from benchmarks import steps
from docs import options_page, reference_page
from helpers import ROOT
from josephson.base import paths
from josephson.cli import namespace
from josephson.studies import fast_table
from josephson.sweeps import grid
from kernels import Job, Network, lyapunov_spectrum
from kernels.runs.job import MEASUREMENTS

GLOBS = "*.md", "d*/*.md", "notebooks/*.md"
PAGES = sorted(path.relative_to(ROOT).as_posix() for glob in GLOBS for path in ROOT.glob(glob))


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def test_the_reference_is_current_and_describes_everything():
    page = text(reference_page.PAGE)
    assert page == reference_page.page(), "run `./run reference`"
    assert all(f"\n### {name}\n" in page for name in namespace.tasks)
    assert not re.findall(r"^- `[^`]*`$", page, re.MULTILINE)


def test_the_options_page_is_current_and_has_every_option_of_a_sweep():
    page = text(options_page.PAGE)
    assert page == options_page.page(), "run `./run reference`"
    assert {name for measure in MEASUREMENTS for name in grid.options_of(measure)} <= {
        *re.findall(r"^\| `(\w+)`", page, re.MULTILINE)
    }


@pytest.mark.parametrize("energy", [4.0, 0.25])
def test_the_table_of_units_is_true(energy):
    paper = lyapunov_spectrum(
        Network.ring(32), energy_density=energy, t_final=20, vector_interval=10, units="paper"
    )
    unit = paper.in_units("coupling")
    rows = [line.strip("| ").split(" | ") for line in text("docs/units.md").splitlines() if line[:2] == "| "]
    members = "job.coupling", "job.energy_density", "times", "momenta", "exponents", "phases"
    for member, (_, coupling, weak, strong) in zip(map(attrgetter, members), rows[1:], strict=True):
        for run, cell in (unit, coupling), (paper, weak if energy > 1 else strong):
            formula = re.sub("[tpΛq]", "x", cell).replace("√ε", "root").replace(" ", "*")
            expected = eval(formula, {"ε": energy, "root": energy**0.5, "x": member(unit)})
            assert member(run) == pytest.approx(expected), cell


def test_the_index_lists_every_page():
    listed = {(ROOT / "docs" / link).resolve() for link in re.findall(r"\]\((.*?)\)", text("docs/index.md"))}
    assert [page for page in PAGES if ROOT / page not in listed] == ["docs/index.md"]


def test_the_benchmarks_print_what_they_measure_in_the_columns_of_the_shipped_files(tmp_path, monkeypatch):
    monkeypatch.setattr(benchmarks.large, "whole_run", lambda job: lambda: 2 / job.n_steps)
    assert list(benchmarks.report("large", tmp_path))[-1].endswith("| 2 |")
    new, shipped = (pd.read_csv(folder / "bench_large.csv") for folder in (tmp_path, ROOT / "data/tables"))
    pd.testing.assert_frame_equal(new, shipped.assign(Seconds=2))


def test_the_speed_page_has_the_numbers_of_the_shipped_benchmarks_and_links_to_each():
    page = text(speed_page.PAGE)
    assert page == speed_page.page(ROOT)
    assert {*re.findall(r"/bench_(\w+)\.csv", page)} == {*benchmarks.TABLES}
    [ax] = speed_page.picture(ROOT).axes
    assert sum(len(line.get_xdata()) for line in ax.lines[:-1]) == len(speed_page.gains(ROOT))


def test_the_method_sums_up_every_row_of_the_table_of_steps():
    table, page = pd.read_csv(steps.TABLE), text("docs/method.md")
    assert page == steps.page()
    assert sorted(row for _, cases in steps.groups(table) for row in cases.index) == list(table.index)
    assert f"In {(table['lambda1_gap_err'] > 0.015).sum()} rows" in page
    for name in "lattices, paper", "lattices, automatic":
        gaps = 100 * table[table["grid"] == name].query("0.01 < energy < 0.3")["lambda1_gap"]
        assert f"{gaps.mean():.1f} ± {gaps.sem():.1f}%" in page


def test_the_fast_scale_has_the_counts_of_its_table():
    table = pd.read_csv(ROOT / "data/tables/fast_scale.csv")
    close = {
        "lambda1": table["lambda1_gap"].abs() <= fast_table.LARGEST_TOLERANCE * table["shipped_lambda1"],
        "shape": table["epsilon1"] <= fast_table.SHAPE_TOLERANCE,
    }
    for name, is_close in close.items():
        verdicts = table[f"{name}_agrees"].dropna().astype(bool)
        near = is_close[verdicts.index].sum()
        counts = len(verdicts), near, verdicts.sum() - near, (~verdicts).sum()
        assert f"| {' | '.join(map(str, counts))} |" in text("docs/speed.md")
    assert f"{table['cpu_seconds'].sum() / 3600:.1f} CPU hours" in text("docs/speed.md")


def test_the_readme_has_the_gain_of_the_speed_page():
    gains = speed_page.gains(ROOT).query("table == 'speed' and peer == 'lyapax'")["gain"]
    assert f"{gains.min():.0f} to {gains.max():.0f} times as fast" in text("README.md")


def test_the_list_of_notebooks_begins_with_the_papers_figures():
    listed = re.findall(r"^\| \[(\w+)\]\(\1\.ipynb\)", text("notebooks/README.md"), re.MULTILINE)
    assert listed[:9] == sorted(path.stem for path in ROOT.glob("notebooks/fig*.py"))


def test_the_pins_of_the_site_agree_with_the_others():
    main, site = (
        set(re.findall(r"^(\S+)==(\S+)", text(file), re.MULTILINE))
        for file in ("requirements.txt", "docs/requirements.txt")
    )
    assert {(name, version) for name, version in site if name in dict(main)} <= main
    assert "sphinx" in dict(site) and "sphinx" not in dict(main)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page) and page != "docs/campaigns.md"])
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copy(ROOT / "notebooks/honeycomb.csv", tmp_path / "bonds.csv")
    shutil.copytree(paths.runs() / "predictions", tmp_path / "runs/predictions")  # which take minutes
    monkeypatch.setattr(paths, "runs", lambda scale="paper": tmp_path / "runs")
    monkeypatch.chdir(ROOT if page == "data/README.md" else tmp_path)
    first, *others = (compile(example, page, "exec") for example in examples(page))
    exec(first, names := {})
    for example in others:  # a recipe may rely on the first lines of its page alone
        exec(example, dict(names) if "recipes" in page else names)
    plt.close("all")
    assert len(names) > 1


def test_the_cluster_example_sends_the_papers_jobs_to_its_scheduler(monkeypatch):
    """We have no SLURM, so a stand-in takes its place. `test_cluster` runs a real Dask scheduler."""
    cluster, calls = SimpleNamespace(scale=lambda jobs: None, scheduler_address="here"), []

    def compute(jobs, store, *, scheduler, progress):
        calls.append(({type(job) for job in jobs}, len(jobs), scheduler))
        return SimpleNamespace(failed=[])

    monkeypatch.setitem(
        sys.modules, "dask_jobqueue", SimpleNamespace(SLURMCluster=lambda **_: nullcontext(cluster))
    )
    monkeypatch.setattr(josephson, "compute", compute)
    [example] = examples("docs/campaigns.md")
    exec(example, {})
    assert calls == [({Job}, 388, "here")]


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(f"notebooks/{p.name}" for p in ROOT.glob("notebooks/*.py"))]
)
def test_links_lead_to_files_and_headings(page):
    prose = text(page) if page.endswith(".md") else "".join(re.findall(r"^#.*", text(page), re.MULTILINE))
    for link in re.findall(r"\]\((?!https?:)([^) ]+)\)", prose):
        file, _, anchor = link.partition("#")
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}, link
