"""A notebook's link to the store and to its output files."""

import inspect
import io
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from itertools import takewhile, zip_longest
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure

from kernels import Job, NotConvergedWarning
from kernels.checks import real
from kernels.runs import keys
from kernels.runs.arguments import AUTO
from kernels.runs.keys import labelled
from kernels.runs.units import log_ratio_of

from .. import plots
from ..analysis.controls import Controlled
from ..analysis.ensembles import Ensemble
from ..analysis.results import model_columns, step_text
from ..analysis.tables import Row, as_csv, with_generated
from ..base import parameters, paths
from ..networks import as_network, take_file_options
from ..plots.marks import wrapped
from ..store import Store
from ..sweeps import cost
from ..sweeps.grid import Group, fetch, gather, plan
from . import settings
from .catalogue import STUDIES, get_study
from .outputs import Outputs
from .paper_runs import DT, FastScale
from .parts import EnsemblePlan

UNASKED_SECONDS = 900
"""A notebook computes missing runs by itself only up to this much estimated CPU time."""

_WHERE_AND_HOW = {"scale", "store", "output", "compute", "workers", "scheduler"}
_DEFAULTS: dict[str, Any] = {
    "networks": None,
    "log_ratios": None,
    "seeds": None,
    "t_final": None,
    "dt": DT,
    "options": {},
}


class MissingRunsError(RuntimeError):
    """A notebook needs more computing than it may start unasked."""


class Study:
    """Reads the shared parameters of a notebook, which `docs/notebooks.md` lists.

    Args:
        name: the notebook's, and that of its figure and table.
        namespace: its `globals()`, after the parameters cell.
    """

    def __init__(self, name: str, namespace: Mapping[str, Any]) -> None:
        given = settings.injected(namespace.get("In", ()))
        value: dict[str, Any] = {key: namespace.get(key) for key in _WHERE_AND_HOW}
        self._values = value
        value |= {key: namespace.get(key, default) for key, default in _DEFAULTS.items()}
        value |= {key: settings.as_typed(key, value[key]) for key in ("store", "output", "networks")}
        self.name, self._study = name, name if name in STUDIES else "paper"
        self.scale = get_study(self._study, value["scale"])
        self.store = Store(paths.runs(self.scale.name) if value["store"] is None else value["store"])
        self._compute = parameters.flag("compute", value["compute"] or False)
        self._options = parameters.run_options(value["options"] or {})
        settings.as_typed("the option initial", self._options.get("initial"))
        if "state" in self._options:
            raise ValueError("a notebook varies the energy, and a state has its own: give it as initial")
        self._threads = self._options.pop("threads", None)
        self._take_energy_densities()
        self._fast = isinstance(self.scale, FastScale)
        self._other_model: Job | None = None  # a run whose model or start the user's options have changed
        self.partial = False

        declared = settings.declared(name)
        own_step = {"dt": declared["dt"]} if self._study != "paper" and "dt" in declared else {}
        changed = settings.changed(declared | _DEFAULTS | own_step, namespace)
        if parameters.run_options(value["options"] or {}).keys() <= {"threads", "engine"}:
            changed.discard("options")  # they change no run's key
        self.custom = bool((changed | (given - _DEFAULTS.keys())) - _WHERE_AND_HOW)
        if self.custom and value["dt"] == DT and "dt" not in given | changed:
            value["dt"] = None  # which is still the paper's step, unless the parameters give another model
        self.root = paths.output(value["output"])
        self._outputs = Outputs(name, self.root, self.scale.name, self.custom)
        plots.use_style()

    def networks(self, default: Iterable[str] | None = None) -> list[Any]:
        """The `networks` parameter, or else `default`, or else all of the scale's."""
        chosen = self._values["networks"]
        if chosen is None:
            return list(self.scale.networks if default is None else default)
        return parameters.items(chosen) if isinstance(chosen, str | list | tuple) else [chosen]

    def one_network(self) -> Any:
        if len(networks := self.networks()) != 1:
            raise ValueError(f"networks must name just one in this notebook, not {len(networks)}")
        return networks[0]

    def duration(self) -> float:
        """The `t_final` parameter, or else the scale's for a chain."""
        chosen = parameters.number("t_final", self._values["t_final"])
        return self.scale.t_final[0] if chosen is None else real("t_final", chosen, 0, above=True)

    def log_ratios(self, default: Iterable[float] | None = None) -> list[float]:
        """The `log_ratios` parameter, or else `default`, or else the scale's grid."""
        chosen = self._values["log_ratios"]
        if chosen is None:
            return list(self.scale.log_ratios if default is None else default)
        return sorted(set(parameters.numbers("log_ratios", chosen)))

    def sweep(self, networks: Any = None, log_ratios: Any = None, **options: Any) -> list[list[Ensemble]]:
        """For each network, its ensembles by log ratio. Takes the arguments of `josephson.sweep`."""
        ratios = self.log_ratios() if log_ratios is None else log_ratios
        sources = self.networks() if networks is None else networks
        if not isinstance(sources, list | tuple):
            sources = [sources]
        if not sources:
            raise ValueError("networks must not be empty")
        plans = [self._plan(source, ratios, options) for source in sources]
        groups = [group for groups in plans for group in groups]
        ensembles = iter(self._gather(groups))
        for each in plans:
            (name, jobs), steps = each[0], step_text(job for group in each for job in group.jobs)
            length = f"t {'≤' if self._fast else '='} {jobs[0].t_final:g}"
            print(f"{labelled(jobs[0], name)}: {length}, dt = {steps}, seeds {[job.seed for job in jobs]}")
        return [[next(ensembles) for _ in groups] for groups in plans]

    def ensembles(self) -> Controlled:
        """The ensembles of one of the open questions, whose networks, lengths and steps its study fixes."""
        if not isinstance(self.scale, EnsemblePlan):
            raise ValueError(f"{self.name} is not one of the open questions: use sweep")
        if self._values["log_ratios"] is not None:
            raise ValueError(
                f"the criteria of {self.name} fix its log ratios, so no energy density may be set"
            )
        seeds, parts = parameters.seeds(self._values["seeds"]), self.scale.parts
        network = cache(as_network)
        groups = [
            p.group(network(p.network), p.seeds if seeds is None else seeds, self._options) for p in parts
        ]
        ensembles = self._gather(self._as_far_as_stored(groups))
        print(f"{sum(len(e.runs) for e in ensembles)} runs in {len(ensembles)} ensembles")
        return Controlled((p.role, p.series, e) for p, e in zip(parts, ensembles, strict=True))

    def results(self, jobs: list[Job]) -> list[Any]:
        """The result of each job, of whatever kind, in the job's own units."""
        self._refuse_long_work(jobs)
        found = fetch(jobs, self.store, **self._how())
        return [found[job] for job in jobs]

    def step_label(self, ensembles: Iterable[Ensemble]) -> str:
        """The step of some ensembles, for a legend: a number, "auto", "0.8 × auto", or else their range."""
        jobs = [run.job for ensemble in ensembles for run in ensemble.runs]
        if len({job.dt for job in jobs}) > 1:
            factors = {f"{job.dt / replace(job, dt=AUTO).dt:.3g}" for job in jobs}
            if len(factors) == 1:
                return "auto" if factors == {"1"} else f"{factors.pop()} × auto"
        return step_text(jobs)

    def save(self, figure: Figure, suffix: str = "") -> None:
        """Write the figure as PDF and PNG, and show it."""
        size = "automatic steps, runs stop on converging" if self._fast else "small networks, short runs"
        notes = [f"{self.scale.name.upper()} SCALE: {size}"] * (self.scale.name != "paper")
        if self._other_model:
            notes.append(wrapped(labelled(self._other_model, "MODEL"), int(19 * figure.get_figwidth())))
        notes += ["PARTIAL: not all seeds are computed"] * self.partial
        if notes:
            figure.suptitle("\n".join(notes), color=plots.VERMILION, fontsize=7, fontweight="bold")
        stem, source = f"{self.name}{suffix}", f"notebooks/{self.name}.py"
        about: dict[str, dict[str, Any]] = {
            "pdf": {"Creator": source, "CreationDate": None},
            "png": {"Software": source},
        }
        for kind, metadata in about.items():
            content = io.BytesIO()
            figure.savefig(content, format=kind, metadata=metadata)
            self._outputs.write("figures", f"{stem}.{kind}", content.getvalue())
            with plt.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
                figure.set_layout_engine(None)  # with "none", each later format would be drawn twice
        preview = io.BytesIO()
        figure.savefig(preview, format="png", dpi=1000 / max(figure.get_size_inches().max(), 5.5))
        plt.close(figure)
        display(Image(preview.getvalue()))

    def table(
        self, rows: Iterable[Row], suffix: str = "", *, name: str | None = None, digits: int = 6
    ) -> None:
        """Write the numbers behind a figure as CSV, with the model if the `options` have changed it."""
        model = model_columns(self._other_model) if self._other_model else {}
        rows = ({**row, **{key: text for key, text in model.items() if key not in row}} for row in rows)
        self._outputs.write("data/tables", f"{name or self.name}{suffix}.csv", as_csv(rows, digits))

    @property
    def as_shipped(self) -> bool:
        """Whether the notebook has our own parameters, which its conclusions are about."""
        return self.scale.name == "paper" and not self.custom

    def conclude(self, text: str) -> None:
        """Show a closing text in Markdown. Write it as an f-string, so that its numbers are the code's."""
        display(Markdown(re.sub(r"(?<![\w^{/-])-(?=\d)", "−", inspect.cleandoc(text))))

    def page(self, name: str, text: str) -> None:
        """Write the generated part of a page in docs. For other parameters it goes beside the figures."""
        path = self._outputs.path("docs", name)
        page = path.read_text(encoding="utf-8") if path.exists() else ""
        self._outputs.write("docs", name, with_generated(page, f"notebooks/{self.name}.py", text).encode())

    def _take_energy_densities(self) -> None:
        """Among the options they stand for the `log_ratios` parameter."""
        for key in "energy_density", "energy_densities":
            if key in self._options:
                if self._values["log_ratios"] is not None:
                    raise ValueError(f"the option {key} and log_ratios say the same thing: give just one")
                energies = parameters.numbers(key, self._options.pop(key))
                self._values["log_ratios"] = [log_ratio_of(energy) for energy in energies]

    def _plan(self, source: Any, log_ratios: Any, options: dict[str, Any]) -> list[Group]:
        value = self._values
        chosen = (
            parameters.run_options({"t_final": value["t_final"], "dt": value["dt"]}) | self._options | options
        )
        source = settings.as_typed("networks", source, "network")
        network = as_network(source, **take_file_options(chosen))
        chosen.setdefault("t_final", self.scale.duration(network))
        seeds = chosen.pop("seeds", parameters.seeds(value["seeds"]))
        count = self.scale.n_seeds(network) if seeds is None else seeds
        if not (ratios := parameters.items(log_ratios)):
            raise ValueError("log_ratios must not be empty")
        groups = [plan([network], [x], count, **self.scale.stepping(network, x, chosen))[0] for x in ratios]
        return groups if seeds is not None else self._as_far_as_stored(groups)

    def _as_far_as_stored(self, groups: list[Group]) -> list[Group]:
        """A campaign goes seed by seed, so one that is under way already holds a smaller ensemble."""
        if self._compute or self.custom or not (self._fast or self.scale.name == "paper"):
            return groups
        by_seed = [[job for job in jobs if job] for jobs in zip_longest(*(group.jobs for group in groups))]
        exist = (all(self.store.path(job).exists() for job in jobs) for jobs in by_seed)
        stored = sum(takewhile(bool, exist))
        self.partial |= 0 < stored < len(by_seed)
        return [Group(name, jobs[: stored or None]) for name, jobs in groups]

    def _gather(self, groups: list[Group]) -> list[Ensemble]:
        self._refuse_long_work([job for group in groups for job in group.jobs])
        if model_columns(job := groups[-1].jobs[0]).keys() & self._options.keys():
            self._other_model = job
        with warnings.catch_warnings():
            if self._fast:  # there a run may end at the paper's time, as the paper's did
                warnings.simplefilter("ignore", NotConvergedWarning)
            return [ensemble.in_units("paper") for ensemble in gather(groups, self.store, **self._how())]

    def _how(self) -> dict[str, Any]:
        how = {"workers": parameters.number("workers", self._values["workers"]), "progress": True}
        return how | {"scheduler": self._values["scheduler"], "threads": self._threads}

    def _refuse_long_work(self, jobs: list[Job]) -> None:
        missing = [job for job in jobs if not self.store.path(job).exists()]
        seconds = sum(map(cost.cpu_seconds, missing))
        if seconds <= UNASKED_SECONDS or self._compute:
            return
        remedy = "set the parameter compute to True (with papermill: -p compute True)"
        if {keys.key(job) for job in missing} <= {keys.key(job) for job in self.scale.jobs()}:
            words = ["campaign"] + ["--study", self._study] * (self._study != "paper")
            words += ["--scale", self.scale.name] * (self.scale.name != "paper")
            words += ["--store", str(self.store.folder)] * (self._values["store"] is not None)
            remedy = f"run `{paths.command(*words)}`"
        names = ", ".join(dict.fromkeys(labelled(job) for job in missing))
        raise MissingRunsError(
            f"{len(missing)} of {len(jobs)} runs are missing ({names}), about {cost.duration(seconds)} "
            f"of CPU time. To compute them, {remedy}."
        )
