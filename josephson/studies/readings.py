"""Runs that a notebook reads without computing: those of each recipe for momenta, and unfinished studies."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from ..analysis.controls import Controlled
from ..analysis.ensembles import Ensemble
from ..store import Store
from .paper_runs import MIDDLE
from .parts import Part, Survey
from .questions import SURVEYS

Series = Sequence[Ensemble]


class Runs(NamedTuple):
    """Each series is one network's ensembles, by log ratio."""

    largest: Sequence[Series]  # a smaller and a larger network in 1d, 2d and 3d, with at least Λ₁
    spectra: Sequence[Sequence[Series]]  # for each dimension, the networks that have whole spectra
    ring: Series  # the two networks whose exponents the paper counts
    square: Series
    middle: Ensemble  # the square at the log ratio `MIDDLE`

    @classmethod
    def of(cls, series: Sequence[Series], middle: Ensemble) -> "Runs":
        """From whole spectra of all six networks."""
        return cls(series, (series[0:2], series[2:4], series[4:6]), series[0], series[3], middle)

    @property
    def everything(self) -> list[Ensemble]:
        series = [*self.largest, *(each for pair in self.spectra for each in pair), [self.middle]]
        return list(dict.fromkeys(ensemble for each in series for ensemble in each))


def literal_runs(scale: str, store: Store) -> Runs | None:
    """The study `literal`, if all of it is stored. It computes nothing."""
    if scale not in SURVEYS["literal"]:
        return None
    found: dict[str, dict[str, list[Ensemble]]] = {"largest": {}, "spectrum": {}}
    for part, jobs in sorted(SURVEYS["literal"][scale].groups(), key=lambda group: group[0].log_ratio):
        runs = tuple(run for job in jobs if (run := store.load(job)) is not None)
        if len(runs) < len(jobs):
            return None
        found[part.series].setdefault(part.network, []).append(Ensemble(part.network, runs))
    ring, square, cube = found["spectrum"].values()
    [middle] = (ensemble for ensemble in square if ensemble.log_ratio == MIDDLE)
    square.remove(middle)
    return Runs(list(found["largest"].values()), ([ring], [square], [cube]), ring, square, middle)


def leading(results: Iterable[Any]) -> list[Any]:
    """The results, by seed, before the first that is not stored."""
    return list(takewhile(lambda result: result is not None, results))


def entries(runs: Mapping[Part, Sequence[Any]]) -> list[tuple[str, str, Ensemble]]:
    """For `Controlled`: the parts that have any runs, which must be spectra."""
    return [(p.role, p.series, Ensemble(p.network, tuple(each))) for p, each in runs.items() if each]


def stored_runs(survey: Survey, store: Store, series: str | None = None) -> Controlled:
    """Each ensemble of a study, or of one series, up to its first seed that is not stored."""
    chosen = (group for group in survey.groups() if series in (None, group[0].series))
    return Controlled(entries({part: leading(map(store.load, jobs)) for part, jobs in chosen}))
