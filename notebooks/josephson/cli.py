"""The tasks, as `./run TASK`, `invoke TASK` or, once installed, `josephson TASK`.

Every value arrives as text and goes to Python functions, never to a shell. Heavy modules are imported
inside the tasks that need them, so that the others start quickly.
"""

import inspect
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import wraps
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import invoke
from invoke import Context, Exit

from . import cost, parameters, paths, runfile, sweeps
from .campaign import run_campaign
from .campaign import status as describe_status
from .provenance import this_machine
from .store import Store
from .studies import STUDIES, get_study
from .tables import as_text, write_csv
from .workers import local_count

Text = str | None

HELP = {
    "network": "ring:N, square:L, cube:L, lattice:AxB, torus:AxB, or a file (edge list, .npy, .graphml)",
    "networks": "one or more, with commas between; each as in the spectrum task",
    "log_ratio": "log10(E_J/h): the coupling over the energy per site, weak below 0",
    "log_ratios": "values of log10(E_J/h), with commas between",
    "t_final": "how long to measure",
    "dt": "the time step",
    "seed": "for the random choices",
    "seeds": "how many, or a list such as 3,4,5",
    "n_exponents": "how many, from the largest; twice the number of sites gives all (default: one per site)",
    "integrator": "mclachlan-atela (the paper's), leapfrog or blanes-moan (order 4)",
    "disorder": "multiply each bond by a random factor within 1 ± this",
    "disorder_seed": "for those factors (default: the run's seed)",
    "initial": "an .npz file with your own arrays q and p",
    "t_transient": "how long to run first, without measuring",
    "tolerance": "stop once no exponent moves by more than this share of the largest",
    "vector_interval": "record the leading Lyapunov vector this often",
    "encoding": "of an edge list that is neither UTF-8 nor UTF-16",
    "csv": "where to write the table",
    "plot": "where to write the picture (.png, .pdf or .svg)",
    "store": "the folder of runs (default: data/runs)",
    "output": "the folder that receives data/tables and figures",
    "only": "just this one, by name",
    "scale": "paper, quick or tiny",
    "study": f"{', '.join(STUDIES)} or all",
    "workers": "how many processes (default: one per core)",
    "scheduler": "the address of a Dask scheduler to use instead",
    "budget": "stop after about this long, such as 90s, 45m or 2h",
}

namespace = invoke.Collection()


def task(function: Callable[..., None]) -> Callable[..., None]:
    """Register a task whose user sees errors and warnings as plain sentences."""

    @wraps(function)
    def guarded(*arguments: Any, **options: Any) -> None:
        warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
        try:
            function(*arguments, **options)
        except KeyboardInterrupt:
            raise Exit("\nInterrupted. The same command goes on from here.", 130) from None
        except BrokenPipeError:
            raise Exit(code=141) from None
        except (ValueError, TypeError, OSError, sweeps.SweepError) as error:
            raise Exit(f"Error: {error}", 1) from None

    flags = list(inspect.signature(function).parameters.values())[1:]
    described = {f.name: HELP[f.name] + f" (default: {f.default})" * (f.default is not None) for f in flags}
    namespace.add_task(invoke.Task(guarded, help=described, auto_shortflags=False))
    return function


@task
def spectrum(
    _: Context,
    network: str = "square:12",
    log_ratio: str = "-1",
    t_final: str = "2e6",
    dt: str = "0.2",
    seed: str = "0",
    n_exponents: Text = None,
    integrator: Text = None,
    disorder: Text = None,
    disorder_seed: Text = None,
    initial: Text = None,
    t_transient: Text = None,
    tolerance: Text = None,
    vector_interval: Text = None,
    encoding: Text = None,
    store: Text = None,
    csv: Text = None,
    plot: Text = None,
) -> None:
    """Compute or load one Lyapunov spectrum, and write its table and plot."""
    options = _run_options(locals())
    ratio, chosen = parameters.number("log_ratio", log_ratio), parameters.number("seed", seed)
    groups, runs = sweeps.plan([network], [ratio], [chosen], **options), Store(store)
    job = groups[0].jobs[0]
    stem = Path(runfile.file_name(job)).stem
    table = _target("csv", csv, paths.output() / "data/tables/spectra" / f"{stem}.csv", network, initial)
    picture = _target(
        "plot", plot, paths.output() / "figures/spectra" / f"{stem}.png", network, initial, table
    )
    if picture.suffix not in (".png", ".pdf", ".svg"):
        raise ValueError(f"plot must end in .png, .pdf or .svg, not {picture.name!r}")
    source = "stored" if runs.path(job).exists() else "computing"
    print(
        f"{sweeps.describe(job)}: {job.network.n_sites} sites, {len(job.network.bonds)} bonds, {source}",
        flush=True,
    )
    run = sweeps.gather(groups, runs, progress=True)[0].runs[0]

    from . import report, summary

    print(summary.describe_run(run))
    write_csv(table, summary.spectrum_rows(run), digits=17)
    report.plot_run(run, picture)
    written = {"Run": runs.path(job), "Table": table, "Plot": picture}
    if len(run.vector_times):
        written["Leading vector"] = table.with_name(f"{table.stem}_vector.csv")
        report.write_vector(run, written["Leading vector"])
    for label, path in written.items():
        print(f"{label:<26}{paths.shown(path)}")


@task
def sweep(
    _: Context,
    networks: Text = None,
    log_ratios: str = "-2,-1,0,1,2",
    seeds: str = "3",
    t_final: str = "2e5",
    dt: str = "0.2",
    n_exponents: Text = None,
    integrator: Text = None,
    disorder: Text = None,
    t_transient: Text = None,
    tolerance: Text = None,
    encoding: Text = None,
    store: Text = None,
    csv: Text = None,
    workers: Text = None,
    scheduler: Text = None,
    budget: Text = None,
) -> None:
    """Compute ensembles for your own networks and log ratios, and sum them up."""
    options, runs = _run_options(locals()), Store(store)
    if networks is None:
        raise ValueError("--networks is needed, such as --networks ring:40,bonds.csv")
    sources, ratios = parameters.items(networks), parameters.numbers("log_ratios", log_ratios)
    table = None if csv is None else _target("csv", csv, Path(), *sources)
    groups = sweeps.plan(sources, ratios, parameters.seeds(seeds), **options)
    jobs = sorted((job for group in groups for job in group.jobs), key=lambda job: job.seed)
    report = run_campaign(jobs, runs, *_how(workers, scheduler, budget))

    from .summary import summary_row

    whole = [group for group in groups if all(runs.path(job).exists() for job in group.jobs)]
    if lines := [summary_row(ensemble) for ensemble in sweeps.gather(whole, runs)]:
        columns = ("network", "log_ratio", "lambda1", "lambda1_err", "beta", "beta_err", "n_resolved")
        print(as_text({name: line[name] for name in columns} for line in lines))
        if table:
            write_csv(table, lines)
    if report.failed:
        raise Exit(code=1)


@task
def campaign(
    _: Context,
    study: str = "paper",
    scale: str = "paper",
    store: Text = None,
    workers: Text = None,
    scheduler: Text = None,
    budget: Text = None,
) -> None:
    """Compute the runs of a study that are not stored yet."""
    if run_campaign(_jobs(study, scale), _store(store, scale), *_how(workers, scheduler, budget)).failed:
        raise Exit(code=1)


@task
def status(_: Context, study: str = "paper", scale: str = "paper", store: Text = None) -> None:
    """Show which runs of a study are stored, and what is left."""
    print(describe_status(_jobs(study, scale), _store(store, scale)))


@task
def figures(
    _: Context,
    only: Text = None,
    scale: str = "paper",
    store: Text = None,
    output: Text = None,
    workers: Text = None,
) -> None:
    """Execute the notebooks into data/tables and figures."""
    from .rebuild import notebook_names, rebuild

    names, count, start = notebook_names(only), _how(workers)[0], time.monotonic()
    get_study("paper", scale)
    values: dict[str, Any] = {"scale": scale}
    values |= {
        name: str(paths.given(name, x)) for name, x in (("store", store), ("output", output)) if x is not None
    }
    if scale != "paper" and only is None:  # one bar for all, and the notebooks find their runs stored
        run_campaign(_jobs("all", scale), _store(store, scale), count, None, None)
    elif count is not None:
        values["workers"] = count
    print(f"Executing {len(names)} notebook{'s' * (len(names) > 1)} at {scale} scale.", flush=True)
    failures = 0
    for name, target, error in rebuild(
        names, values, count or local_count(None) + 1
    ):  # kernels idle at start
        print(f"{name:<32}{paths.shown(target) if error is None else 'FAILED: ' + error}", flush=True)
        failures += error is not None
    if failures:
        raise Exit(f"{failures} of {len(names)} notebooks failed.", 1)
    folder = paths.output(output) / "figures" / ("" if scale == "paper" else scale)
    print(f"Done in {cost.duration(time.monotonic() - start)}. The figures are in {paths.shown(folder)}.")


@task
def verify(
    _: Context, budget: str = "5m", store: Text = None, workers: Text = None, seed: Text = None
) -> None:
    """Recompute a random sample of the stored runs, and compare."""
    from .verify import verify as recheck

    seconds = parameters.seconds("budget", budget)
    findings = recheck(Store(store), seconds, _how(workers)[0], parameters.number("seed", seed))
    for ok, text in findings:
        print(f"{'ok' if ok else 'FAILED':<8}{text}")
    if failures := sum(not finding.ok for finding in findings):
        raise Exit(f"{failures} of {len(findings)} checks failed.", 1)
    print(f"Every file is sound, and the {len(findings)} recomputed agree.")


@task
def bench(_: Context, only: Text = None) -> None:
    """Measure speed, scaling, footprint and parallel gain. It needs an idle machine and about 10 minutes."""
    from .bench import report

    for line in report(only):
        print(line, flush=True)


@task
def lab(_: Context) -> None:
    """Open the notebooks in JupyterLab, at the tutorial."""
    from .rebuild import copy_notebooks, make_openable

    if find_spec("jupyterlab") is None:
        raise ValueError("JupyterLab is not installed: pip install 'josephson-lyapunov[lab]'")
    make_openable() if paths.CHECKOUT else copy_notebooks(Path("notebooks"))
    os.chdir(paths.home())
    start = ["--FileContentsManager.preferred_dir=notebooks"]
    start += ["--LabApp.default_url=/lab/tree/notebooks/tutorial.ipynb"]
    os.execv(sys.executable, [sys.executable, "-m", "jupyterlab", *start])


@task
def test(_: Context) -> None:
    """Run all tests, the notebooks' stored outputs among them."""
    _in_checkout("pytest", "-q", "-n", "auto", "--dist", "loadscope")


@task
def lint(_: Context) -> None:
    """Run the linter and the type checker."""
    _in_checkout("ruff", "check", ".")
    _in_checkout("ruff", "format", "--check", ".")
    _in_checkout("mypy")


def _in_checkout(*command: str) -> None:
    if paths.CHECKOUT is None:
        raise ValueError("this task works on the source: run it in a clone of the repository")
    if code := subprocess.call([sys.executable, "-m", *command], cwd=paths.CHECKOUT):
        raise Exit(code=code)


def _run_options(arguments: dict[str, Any]) -> dict[str, Any]:
    return parameters.run_options({name: x for name, x in arguments.items() if name in sweeps.OPTIONS})


def _how(workers: Text, scheduler: Text = None, budget: Text = None) -> tuple[int | None, Text, float | None]:
    count = None if workers is None else local_count(parameters.number("workers", workers))
    return count, scheduler, None if budget is None else parameters.seconds("budget", budget)


def _jobs(study: str, scale: str) -> list[Any]:
    jobs = [job for name in (STUDIES if study == "all" else [study]) for job in get_study(name, scale).jobs()]
    return list({runfile.key(job): job for job in jobs}.values())


def _store(folder: Text, scale: str) -> Store:
    return Store(paths.runs(scale) if folder is None else folder)


def _target(name: str, given: Text, default: Path, *taken: Any) -> Path:
    """A file to write, checked before the work starts. It must not be one of those that are `taken`."""
    path = default if given is None else paths.given(name, given)
    if any(other and path.resolve() == Path(other).expanduser().resolve() for other in taken):
        raise ValueError(f"{name} would overwrite {path.name}, which this command also uses: choose another")
    folder = next(parent for parent in path.parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(f"{name} must be a file that can be written, and {path} is not")
    return path


def main() -> None:
    version = this_machine()["versions"].get("josephson-lyapunov", "unknown")
    invoke.Program(version=version, namespace=namespace, name="josephson", binary="josephson").run()
