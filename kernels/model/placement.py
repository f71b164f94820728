"""Which site or bond each of a user's values belongs to.

Values that name their places, in a dict or in the index of a pandas object, go there. A plain list is in the
network's order. But a network sorts what it is given, so its source may have had another order. If the two
would place a list differently, we cannot know which is meant, and refuse it.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..checks import one_each, unmasked
from .geometry import WALL


def on_sites(network: Any, name: str, values: Any) -> Any:
    """Values, or a matrix with a row and a column for each site, in the network's order."""
    n = network.n_sites
    if (keys := _keys(values, network.labels or range(n))) is not None:
        rows = _site_order(network, name, keys)
        if not hasattr(values, "columns"):
            return _numbers(name, values)[rows]
        columns = _site_order(network, f"the columns of {name}", list(values.columns))
        return np.asarray(values)[np.ix_(rows, columns)]
    values = np.asarray(values) if hasattr(values, "iloc") else values
    if (order := network.given_sites) is not None and _shape(values) in ((n,), (n, n)):
        table = sparse.csr_array(values) if sparse.issparse(values) else np.asarray(values)
        if (table != (table[order] if table.ndim == 1 else table[order][:, order])).sum():
            raise _unclear(name, network, "sites", "labels", "{site: value}")
    return values


def on_bonds(network: Any, name: str, values: Any, signed: bool = False) -> Any:
    """Values in the order of `ends` or `links`. Those that are `signed` turn with the direction of a bond."""
    if (keys := _keys(values)) is not None:
        if not all(isinstance(key, tuple) and len(key) == 2 for key in keys):
            raise ValueError(f"{name} must name each bond by its two sites, or be a plain list")
        pairs = site_numbers(network, name, [site for key in keys for site in key]).reshape(-1, 2)
        bonds, signs = _find_bonds(network.listed(name), pairs)
        if (bonds < 0).any():
            raise ValueError(f"{name} names {keys[bonds.argmin()]}, and the network has no such bond")
        order = _each_once(name, bonds, keys, len(network.listed(name).bonds), "bonds")
        return (_numbers(name, values) * (signs if signed else 1))[order]
    if network.given_bonds is not None and not _fits_both_orders(network, name, values, signed):
        raise _unclear(name, network, "bonds", "links", "{(tail, head): value}")
    return values


def _fits_both_orders(network: Any, name: str, values: Any, signed: bool) -> bool:
    """Whether the bonds get the same values, be they in the order and direction of `ends` or as given."""
    own, count = one_each(name, values, None, ""), len(network.bonds)
    if own.shape == (len(network.links),):
        own = own[(network.links != WALL).all(axis=1)]
    own = one_each(name, own, count, "bonds")
    bonds, signs = _find_bonds(network, network.given_bonds)
    first = np.sort(np.unique(bonds, return_index=True)[1][-count:])  # the row that names each bond first
    turns = signed & (np.abs(own) != np.pi)  # a π junction is the same from either end
    return np.array_equal(own[bonds[first]], np.where(turns, signs[first], 1) * own)


def placed_parameters(network: Any, parameters: Mapping[str, Any], of_sites: set[str]) -> dict[str, Any]:
    """Each in the network's order. Those that are not `of_sites` belong to the bonds."""
    return {
        name: (on_sites if name in of_sites else on_bonds)(network, f"the parameter {name}", values)
        for name, values in parameters.items()
    }


def state_array(
    network: Any, name: str, given: Any, allowed: str, dtype: type = float, site_axis: int = -1
) -> NDArray[Any]:
    """A state, or the tuple of its variables, as one array that cannot be changed.

    Plain arrays are in the network's order, as a `final_state` is. `allowed` begins the message of a refusal.
    """

    def placed(part: Any) -> Any:
        if not hasattr(part, "iloc"):
            return unmasked(name, part)
        if (keys := _keys(part.T if site_axis == -1 else part, network.labels or ())) is None:
            return part
        return np.asarray(part).take(_site_order(network, name, keys), site_axis)

    parts = list(map(placed, given)) if isinstance(given, tuple | list) else placed(given)
    try:
        state = np.asarray(parts)
    except ValueError as error:
        raise ValueError(f"{allowed}, but its parts differ in shape") from error
    if state.dtype.kind not in "iuf" + "c" * (dtype is complex):
        raise ValueError(f"{allowed}, not of {state.dtype}")
    state = np.ascontiguousarray(state, dtype) + 0.0
    state.flags.writeable = False
    return state


def site_numbers(network: Any, name: str, keys: Sequence[Hashable]) -> NDArray[np.int64]:
    """The sites with these names. Sites without names count from 0, or from 1 if there is an N and no 0."""
    n, words = network.n_sites, {str(key) for key in keys}
    first = int(str(n) in words and "0" not in words)
    index = {label: site for site, label in enumerate(network.labels or range(first, n + first))}
    index = {str(label): site for label, site in index.items()} | index  # a file has names as text
    sites = np.array([index.get(key, index.get(str(key), -1)) for key in keys], np.int64)
    if (sites < 0).any():
        raise ValueError(f"{name} names {keys[int(sites.argmin())]!r}, which is not a site of the network")
    return sites


def by_number(labels: Sequence[Hashable] | None) -> NDArray[np.int64] | None:
    """If the names of the sites are numbers, the order that those suggest."""
    if labels is None or not all(str(label).isdecimal() for label in labels):
        return None
    return np.argsort([int(str(label)) for label in labels])


def _keys(values: Any, labels: Sequence[Hashable] = ()) -> list[Any] | None:
    """The places that the values name. An index 0, 1, 2, … names none, unless those are the `labels`."""
    if isinstance(values, Mapping):
        return list(values)
    if not hasattr(values, "iloc"):
        return None
    keys = list(values.index)
    counts = keys == list(range(len(keys))) and set(map(str, keys)) != set(map(str, labels))
    return None if counts else keys


def _numbers(name: str, values: Any) -> Any:
    return one_each(name, list(values.values()) if isinstance(values, Mapping) else values, None, "")


def _shape(values: Any) -> tuple[int, ...]:
    try:
        return np.shape(values)
    except ValueError:  # rows of unequal length, which are refused later
        return ()


def _site_order(network: Any, name: str, keys: Sequence[Hashable]) -> NDArray[np.int64]:
    """For each site, where it stands among the keys."""
    return _each_once(name, site_numbers(network, name, keys), keys, network.n_sites, "sites")


def _each_once(name: str, places: Any, keys: Sequence[Any], count: int, kind: str) -> NDArray[np.int64]:
    """For each place, where it stands among the keys."""
    order = np.argsort(places, kind="stable")
    if len(again := order[1:][np.diff(places[order]) == 0]):
        raise ValueError(f"{name} names {keys[again[0]]!r} twice")
    if len(places) < count:
        raise ValueError(f"{name} has a value for {len(places):,} of the {count:,} {kind}")
    return order


def _find_bonds(network: Any, pairs: Any) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """(the number of the bond that each pair names, or −1; −1 if it is named head first, and else 1)."""
    known, wanted = (np.sort(each, axis=1) @ [network.n_sites, 1] for each in (network.bonds, pairs))
    bonds = np.searchsorted(known, wanted) % len(known)
    return np.where(known[bonds] == wanted, bonds, -1), np.where(network.ends[bonds, 0] == pairs[:, 0], 1, -1)


def _unclear(name: str, network: Any, kind: str, own: str, named: str) -> ValueError:
    return ValueError(
        f"{name} may follow the {kind} of {network.name} as you gave or numbered them, or as the network's "
        f"`{own}` has them, and the two differ. Name the place of each value: in a file at the start of its "
        f"row, and in Python as {named}. For the order of `{own}`, use network.in_own_order()"
    )
