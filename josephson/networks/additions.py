"""The options that add to a network, and the parameters of its formulas, from flags and files."""

import os
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from kernels import Network
from kernels.model.gates.built_in import as_model
from kernels.model.potentials.varied import names_in

from ..base import parameters as text
from .values import Places, as_values, typed_number

ADDITIONS = {
    "walls": "fix the ends and edges of an open lattice at q = 0",
    "masses": "one number, one for each site with commas between, or a file of those or of a matrix",
    "capacitance": "of each junction, over that of an island to the ground",
    "offsets": "a in V(q_head - q_tail - a): one number, one for each bond, or a file of those",
    "flux": "the flux quanta in each plaquette of a 2d lattice, such as 0.5 or 1/3",
}
"""Each is an argument of `as_network` and of a sweep, and a flag. They are added in this order."""

PLACES: dict[str, Places] = dict.fromkeys(("temperature", "damping", "bias", "drive"), "sites")
PLACES["junction_damping"] = "bonds"
"""The options of a run that take a value for each of those."""

_NEXT_PARAMETER = r"[,;\s]\s*(?=[A-Za-z_]\w*\s*=)"


def with_additions(
    network: Network,
    walls: Any = False,
    masses: Any = None,
    capacitance: Any = None,
    offsets: Any = None,
    flux: Any = None,
    encoding: str | None = None,
) -> Network:
    if text.flag("walls", walls or False):
        network = network.with_walls()
    if masses is not None:
        network = network.with_masses(as_values("masses", masses, network, "sites", encoding))
    if capacitance is not None:
        network = network.with_capacitance(_number("capacitance", capacitance))
    if offsets is not None:
        network = network.with_offsets(as_values("offsets", offsets, network, "bonds", encoding))
    return network if flux is None else network.with_flux(_number("flux", flux))


def _number(name: str, given: Any) -> Any:
    if not isinstance(given, str):
        return text.number(name, given)
    if (number := typed_number(given)) is None:
        raise ValueError(f"{name} must be one number such as 0.5 or 1/3, not {given!r}")
    return number


def named_texts(option: str, text: str) -> dict[str, str]:
    """From text such as "b=0.1,u=u.txt"."""
    pairs = [part.split("=", 1) for part in re.split(_NEXT_PARAMETER, text.strip())]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(f"{option} must be like b=0.1,u=values.txt, not {text!r}")
    found = {name.strip(): value.strip(" ;") for name, value in pairs}
    if len(found) < len(pairs):
        raise ValueError(f"{option} names one of them twice: {text!r}")
    return found


def with_parameters_read(options: Mapping[str, Any], network: Network) -> dict[str, Any]:
    """With `parameters` and the options of `PLACES` read from text and files. That uses up `encoding`."""
    values = partial(as_values, network=network, encoding=options.get("encoding"))
    options = {
        name: values(name, x, places=PLACES[name]) if name in PLACES else x
        for name, x in options.items()
        if name != "encoding"
    }
    given, model = options.get("parameters"), options.get("model")
    if not isinstance(
        given := named_texts("parameters", given) if isinstance(given, str) else given, Mapping
    ):
        return options
    on_sites = as_model("model", model).names_on(1) if model else names_in(options.get("onsite"))
    read = {
        name: values(f"the parameter {name}", value, places="sites" if name in on_sites else "bonds")
        for name, value in given.items()
    }
    return {**options, "parameters": read}


def files_in(flags: Mapping[str, Any]) -> list[str]:
    """Those that these flags may name, so that no output overwrites one."""
    words = (
        word
        for value in flags.values()
        if isinstance(value, str)
        for word in (value, *re.split("[=,;]", value), *re.split(_NEXT_PARAMETER + "|=", value))
    )
    return [word for word in map(str.strip, words) if os.path.isfile(os.path.expanduser(word))]
