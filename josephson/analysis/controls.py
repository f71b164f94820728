"""The ensembles of an open question, and what its controls do to any measure of a run.

A measure comes in two forms. A `Measure` joins all errors into the margin on which the criteria of
`docs/questions.md` were fixed. An `Estimate` is a plain 95% interval, with each shift beside it.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from kernels import Spectrum

from . import intervals
from .ensembles import Ensemble
from .fits import fit_ensemble
from .intervals import Interval
from .measures import UNKNOWN, Measure, local_slope, mean_rescaled
from .tables import Row, as_text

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


def computed_share(ensemble: Ensemble) -> float:
    """The share of `mean` that is in the computed exponents. The rest is estimated."""
    means = [mean_rescaled(exponents, ensemble.network.n_sites) for exponents in ensemble.exponents]
    return float(1 - np.mean([m.tail / m.value for m in means]))


def _first_quarter(ensemble: Ensemble, statistic: Statistic) -> float:
    return float(np.mean([statistic(run.until(run.times[-1] / 4)) for run in ensemble.runs]))


@dataclass(frozen=True)
class Estimate(Interval):
    """A plain 95% interval over seeds, and apart from it the shifts that its own controls cause.

    Attributes:
        shifts: the value under a control, less `value`. A control that was not run has no entry. They are
            "step", "length" (the first quarter of the same runs), "longer" (runs), "size" (the next smaller
            network) and "tail" (without the exponents that are only estimated).
    """

    shifts: Mapping[str, float] = field(default_factory=dict, hash=False)

    @classmethod
    def of(cls, formula: Callable[..., Interval], *parts: "Estimate") -> "Estimate":
        """A formula of independent estimates. For a shift, each part that has that control is moved by it."""
        found = formula(*parts)
        shifts = {
            name: formula(*(part + part.shifts.get(name, 0) for part in parts)).value - found.value
            for name in dict.fromkeys(name for part in parts for name in part.shifts)
        }
        return cls(found.value, found.error, found.freedom, shifts)

    def times(self, factor: float) -> "Estimate":
        return Estimate.of(lambda x: x * factor, self)

    def minus(self, other: "Estimate") -> "Estimate":
        return Estimate.of(lambda a, b: a - b, self, other)

    def change_to(self, other: "Estimate") -> "Estimate":
        """As a share of this value."""
        return Estimate.of(lambda a, b: b / a - 1, self, other)

    def slope_to(self, other: "Estimate", distance: float) -> "Estimate":
        """Of log₁₀ of the measure, where `other` lies `distance` further along."""
        return Estimate.of(lambda a, b: intervals.slope(a, b, distance), self, other)

    def beside(self, **values: float) -> "Estimate":
        """With further controls, each given by the value that it finds."""
        return replace(self, shifts={**self.shifts, **{name: x - self.value for name, x in values.items()}})

    def as_measure(self) -> Measure:
        """With the interval as its whole margin, so that a criterion can be applied to it."""
        return Measure(self.value, self.half_width)

    def columns(self, name: str) -> dict[str, float]:
        """For a row of a table. The column `_ci95` is the half-width, and a missing control is NaN."""
        shifts = dict.fromkeys(("step", "length", "size"), math.nan) | dict(self.shifts)
        return super().columns(name) | {f"{name}_shift_{control}": shift for control, shift in shifts.items()}


def by_size(estimates: Sequence[Estimate]) -> list[Estimate]:
    """From the smallest network up. Each but the first gets the one before as its control of size."""
    return [e.beside(size=estimates[i - 1].value) if i else e for i, e in enumerate(estimates)]


def readable(table: Sequence[Row], *names: str) -> str:
    """For printing: a line for each row and named measure, with its interval, its shifts and its margin."""
    measures = [key.removesuffix("_ci95") for key in table[0] if key.endswith("_ci95")]
    own = tuple(f"{name}_{part}" for name in measures for part in ("ci95", "shift_", "margin", "mostly"))
    lines = []
    for row in table:
        about = {key: x for key, x in row.items() if key not in measures and not key.startswith(own)}
        for name in names:
            line = about | ({"measure": name} if len(names) > 1 else {})
            interval = Interval(row[name], row[f"{name}_ci95"] / Interval(error=1).half_width)
            line["value" if len(names) > 1 else name] = interval
            for key, shift in row.items():
                if key.startswith(f"{name}_shift_"):
                    line[key.rpartition("_")[2]] = "" if math.isnan(shift) else f"{shift:+.2g}"
            lines.append(line | ({"margin": row[f"{name}_margin"]} if f"{name}_margin" in row else {}))
    keys = dict.fromkeys(key for line in lines for key in line if line[key] != "")
    order = sorted(keys, key=lambda key: key == "margin")
    return as_text({key: line.get(key, "") for key in order} for line in lines)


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
        step, more = (self._largest_shift(each, statistic) for each in (own or steps, longer))
        size, early = abs(found.value), self._early(ensemble, statistic)
        return found._replace(step=step * size, length=early - found.value, longer=more * size)

    def slope(self, first: Ensemble, second: Ensemble, statistic: Statistic) -> Measure:
        """Of log₁₀ of the measure against the log ratio."""
        ends = self.measure(first, statistic), self.measure(second, statistic)
        return local_slope(*ends, second.log_ratio - first.log_ratio)

    def estimate(self, ensemble: Ensemble, statistic: Statistic) -> Estimate:
        """The mean over seeds. Only a control on the same network at the same log ratio shifts it."""
        if not ensemble.resolved[0]:
            return Estimate()
        found = Interval.mean(self._over_seeds(ensemble, statistic))
        values = {"length": self._early(ensemble, statistic)}
        for role, _, control, partner in self._pairs():
            if partner is ensemble:
                change = self._change(control, partner, statistic).value
                values["step" if role == "step" else "longer"] = found.value * (1 + change)
        return Estimate(found.value, found.error, found.freedom).beside(**values)

    def plain_slope(self, first: Ensemble, second: Ensemble, statistic: Statistic) -> Estimate:
        """`slope` with Welch's interval."""
        ends = self.estimate(first, statistic), self.estimate(second, statistic)
        return ends[0].slope_to(ends[1], second.log_ratio - first.log_ratio)

    def bending(self, ends: Sequence[Ensemble], m: Sequence[Estimate], rate: Sequence[Estimate]) -> Estimate:
        """s = Δ log m / Δ log Λ₁ between two ensembles, given `mean` and `lambda1`, in any units, of each.

        A seed's m and Λ₁ are not independent, so their errors are joined seed by seed.
        """
        s = Estimate.of(lambda a, b, x, y: (b.log10() - a.log10()) / (y.log10() - x.log10()), *m, *rate)
        if math.isnan(s.value):
            return Estimate()
        residuals = []
        for ensemble in ends:
            shape, largest = (np.array(self._over_seeds(ensemble, each)) for each in (mean, lambda1))
            residuals.append(Interval.mean(shape / shape.mean() - s.value * largest / largest.mean()))
        joint = (residuals[1] - residuals[0]) / math.log(rate[1].value / rate[0].value)
        return replace(s, error=joint.error, freedom=joint.freedom)

    def controls(self, **statistics: Statistic) -> list[dict[str, Any]]:
        """A row for each control of step or length: the relative change that it causes in each measure."""
        table = []
        for role, series, control, partner in self._pairs():
            row: dict[str, Any] = {"series": series, "network": control.name, "log_ratio": control.log_ratio}
            row["control"] = "step" if role == "step" else "longer"
            for name, statistic in statistics.items():
                row |= self._change(control, partner, statistic).columns(f"{name}_change")
            table.append(row)
        return table

    def _pairs(self) -> list[tuple[str, str, Ensemble, Ensemble]]:
        """Each control of step or length, with its role and series, and the ensemble that it controls."""
        return [
            (role, series, control, partner)
            for role, series, control in self.entries
            if role in ("step", "length")
            for partner in self.with_role("main", series) + self.with_role("size", series)
            if (partner.name, partner.log_ratio) == (control.name, control.log_ratio)
        ]

    def _change(self, control: Ensemble, partner: Ensemble, statistic: Statistic) -> Interval:
        """As a share of the partner's value, over the seeds that both have."""
        n = min(len(control.runs), len(partner.runs))
        after, before = (Interval.mean(self._over_seeds(e, statistic)[:n]) for e in (control, partner))
        return after / before - 1

    def _largest_shift(self, controls: list[Ensemble], statistic: Statistic) -> float:
        partners = {control: partner for *_, control, partner in self._pairs()}
        for control in controls:
            if control not in partners:
                raise ValueError(f"the control on {control.name} at {control.log_ratio:g} has no main runs")
        changes = [self._change(e, partners[e], statistic).value for e in controls]
        return float(np.max(np.abs([0.0, *changes])))
