"""The ensembles of an open question, and the margins that its controls give to any measure of a run."""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from kernels import Spectrum

from .ensembles import Ensemble
from .fits import fit_ensemble
from .measures import UNKNOWN, Measure, local_slope, mean_rescaled

Statistic = Callable[[Spectrum], float]


def _alone(run: Spectrum) -> Ensemble:
    """Read by its growth over the second half of the run, which forgets the start."""
    return Ensemble("", (run,), "growth")


def lambda1(run: Spectrum) -> float:
    return float(_alone(run).mean[0])


def beta(run: Spectrum) -> float:
    """Of the paper's ansatz, fitted to the exponents that the run has."""
    return fit_ensemble(_alone(run)).beta


def mean(run: Spectrum) -> float:
    """The mean of the rescaled spectrum, which is the Kolmogorov–Sinai entropy per site over Λ₁."""
    return mean_rescaled(_alone(run).mean, run.job.network.n_sites).value


def _first_quarter(ensemble: Ensemble, statistic: Statistic) -> float:
    return float(np.mean([statistic(run.until(run.times[-1] / 4)) for run in ensemble.runs]))


class Controlled:
    """Takes (role, series, ensemble), with the roles of `Part`. `docs/questions.md` has the rules."""

    def __init__(self, entries: Iterable[tuple[str, str, Ensemble]]) -> None:
        self.entries = [(role, series, ensemble.using("growth")) for role, series, ensemble in entries]
        self.series = list(dict.fromkeys(series for _, series, _ in self.entries))
        self._over_seeds = cache(lambda ensemble, statistic: [statistic(run) for run in ensemble.runs])
        self._early = cache(_first_quarter)

    def sizes(self, series: str) -> list[dict[float, Ensemble]]:
        """For each network of a series, from the smallest, its ensembles by log ratio."""
        found: dict[str, dict[float, Ensemble]] = {}
        for e in sorted(self.with_role("main", series), key=lambda e: (e.network.n_sites, e.log_ratio)):
            found.setdefault(e.name, {})[e.log_ratio] = e
        return list(found.values())

    def with_role(self, role: str, series: str) -> list[Ensemble]:
        return [ensemble for *about, ensemble in self.entries if about == [role, series]]

    def measure(self, ensemble: Ensemble, statistic: Statistic) -> Measure:
        """The mean over seeds, with the shifts of step and length. Unknown if Λ₁ is unresolved."""
        if not ensemble.resolved[0]:
            return UNKNOWN
        series = next(series for _, series, each in self.entries if each is ensemble)
        found = Measure.over_seeds(self._over_seeds(ensemble, statistic))
        steps = self.with_role("step", series)
        own = [e for e in steps if (e.name, e.log_ratio) == (ensemble.name, ensemble.log_ratio)]
        longer = [e for e in self.with_role("length", series) if e.log_ratio == ensemble.log_ratio]
        step, more = (self._largest_shift(each, series, statistic) for each in (own or steps, longer))
        size, early = abs(found.value), self._early(ensemble, statistic)
        return found._replace(step=step * size, length=early - found.value, longer=more * size)

    def slope(self, first: Ensemble, second: Ensemble, statistic: Statistic) -> Measure:
        """Of log₁₀ of the measure against the log ratio."""
        ends = self.measure(first, statistic), self.measure(second, statistic)
        return local_slope(*ends, second.log_ratio - first.log_ratio)

    def _largest_shift(self, controls: list[Ensemble], series: str, statistic: Statistic) -> float:
        """As a share of the value that each one controls, over the seeds that both have."""
        shifts = [0.0]
        for control in controls:
            [partner] = (
                e
                for e in self.with_role("main", series) + self.with_role("size", series)
                if (e.name, e.log_ratio) == (control.name, control.log_ratio)
            )
            values = self._over_seeds(control, statistic)
            shifts.append(
                abs(np.mean(values) / np.mean(self._over_seeds(partner, statistic)[: len(values)]) - 1)
            )
        return float(np.max(shifts))
