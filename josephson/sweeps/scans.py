"""The option `over`: a sweep through the values of any options and parameters."""

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from kernels import Job
from kernels.checks import real
from kernels.model.gates.built_in import as_model
from kernels.model.potentials.varied import names_in
from kernels.runs.options import put, refuse_unknown, tidy

from ..base import parameters
from ..networks.additions import PLACES, named_texts
from ..networks.values import typed_number


class Setting(NamedTuple):
    """One value of each name in `over`, and the label of each: the value, or an array's place in its list."""

    values: dict[str, Any]
    labels: tuple[tuple[str, Any], ...]


def as_over(over: Any) -> dict[str, list[Any]]:
    """From a dict, or from text such as "flux=0,1/4; bias=0:2:41", where a:b:n is n values from a to b."""
    if isinstance(over, str):
        over = {name: _values_in(name, text) for name, text in named_texts("over", over).items()}
    if not isinstance(over := {} if over is None else over, Mapping):
        raise TypeError(f"over must be a dict such as {{'flux': [0, 0.25]}}, not {over!r:.60}")
    for name, values in over.items():
        if isinstance(values, str) or not np.iterable(values) or not len(values):  # type: ignore[arg-type]
            raise ValueError(f"over needs a list of values for {name}, not {values!r:.60}")
    return {name: list(values) for name, values in over.items()}


def _values_in(name: str, text: str) -> list[Any]:
    if found := re.fullmatch(r"([^:]+):([^:]+):\s*([0-9]+)", text):
        if None in (ends := [typed_number(end) for end in found.groups()[:2]]):
            raise ValueError(f"over needs numbers in the range of {name}, not {text!r}")
        return list(np.linspace(*ends, int(found[3])))  # type: ignore[call-overload]
    numbers = [(word, typed_number(word)) for word in parameters.items(text)]
    return [word if x is None else int(word) if word.isdecimal() else x for word, x in numbers]


def settings(over: Mapping[str, list[Any]]) -> Iterator[Setting]:
    """Every combination, with the last name changing fastest."""
    axes = [[(name, x, _label(x, place)) for place, x in enumerate(values)] for name, values in over.items()]
    for axis in axes:
        if len({label for *_, label in axis}) < len(axis):
            raise ValueError(f"over has a value of {axis[0][0]} twice. To go up and down again, use ramp")
    for chosen in itertools.product(*axes):
        yield Setting({name: x for name, x, _ in chosen}, tuple((name, label) for name, _, label in chosen))


def _label(value: Any, place: int) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return tidy(value)
    return value if isinstance(value, int | str) else getattr(value, "name", None) or place


def split(setting: Setting, options: Mapping[str, Any], known: list[str]) -> tuple[dict[str, Any], ...]:
    """(the options with the setting's, its parameters, its factors for the patterns among the options)."""
    model, values = options.get("model"), setting.values
    own = set(as_model("model", model).parameters) if model else set()
    own |= names_in(options.get("potential")) | names_in(options.get("onsite"))
    refuse_unknown(values, [*known, *sorted(own)])
    given = {name for name in values.keys() - own if options.get(name) is not None}
    if twice := given - PLACES.keys():
        raise ValueError(f"{twice.pop()} is given both by itself and in over: give it once")
    replaced, *rest = (
        {name: values[name] for name in names}
        for names in (values.keys() - own - given, values.keys() & own, given)
    )
    return {**options, **replaced}, *rest


def completed(options: Mapping[str, Any], own: dict[str, Any], factors: dict[str, Any]) -> dict[str, Any]:
    """From what `split` gave, once the options' files have been read."""
    found = {**options} | ({"parameters": {**(options.get("parameters") or {}), **own}} if own else {})
    for name, factor in factors.items():
        factor, pattern = real(f"a factor for {name}", factor, -np.inf), options[name]
        if isinstance(pattern, Mapping):
            found[name] = {place: x * factor for place, x in pattern.items()}
        else:
            found[name] = np.multiply(pattern, factor)
    return found


def marked(job: Job, labels: tuple[tuple[str, Any], ...]) -> Job:
    """The job, which now knows its place in the sweep."""
    for each in job, job.as_run:
        put(each, swept=labels)
    return job
