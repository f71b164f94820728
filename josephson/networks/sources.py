"""Networks from the forms in which people give them."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from kernels import Network
from kernels.runs.options import refuse_unknown

from .additions import ADDITIONS, with_additions
from .formats import read_file
from .matrices import matrix_reading
from .names import weight_among
from .patterns import PATTERNS
from .reading import FILE_OPTIONS, Reading, Request, explained

FORMS = (
    "ring:N, square:L, cube:L, lattice:AxB, torus:AxB, complete:N, honeycomb:L, triangular:L, ladder:L, "
    "random:N, regular:NxZ, or the path of a file"
)

NETWORK_OPTIONS = (*FILE_OPTIONS, *ADDITIONS)


def as_network(
    source: Any,
    disorder: float = 0.0,
    disorder_seed: int = 0,
    encoding: str | None = None,
    *,
    format: str | None = None,
    sites: Any = None,
    weight: str | int | None = None,
    **additions: Any,
) -> Network:
    """A network from a name such as "square:12", a file, a NetworkX graph or an adjacency matrix.

    Args:
        source: one of those, or a `Network`. `docs/networks.md` lists the kinds of file.
        disorder, disorder_seed: passed to `Network.with_disorder`.
        encoding: of a text file that is neither UTF-8 nor UTF-16.
        format: of a file whose content leaves it unclear, such as "edgelist", "adjlist" or "matrix".
        sites: the two columns of a table that hold the sites, by name or by number from 1.
        weight: the column, or a graph's edge attribute, that holds the weights. With "none", all are 1.
        additions: `walls`, `masses`, `capacitance`, `offsets` and `flux`, for the methods `with_walls` and so
            on.
            Values for each site or bond may be a file.
    """
    reading = read_network(source, encoding=encoding, format=format, sites=sites, weight=weight, **additions)
    return reading.network.with_disorder(disorder, disorder_seed)


def read_network(
    source: Any,
    *,
    encoding: Any = None,
    format: Any = None,
    sites: Any = None,
    weight: Any = None,
    **additions: Any,
) -> Reading:
    """As `as_network`, with an account of what was read, which can be printed."""
    refuse_unknown(additions, NETWORK_OPTIONS)
    reading = _read(source, encoding, format, sites, weight)
    return reading._replace(network=with_additions(reading.network, encoding=encoding, **additions))


def _read(source: Any, encoding: Any, format: Any, sites: Any, weight: Any) -> Reading:
    if isinstance(source, Network):
        return Reading(source)
    if isinstance(source, str) and (
        named := re.fullmatch(
            rf"(ring|square|cube|lattice|torus|complete|{'|'.join(PATTERNS)}):(.*)", source.strip()
        )
    ):
        return Reading(_lattice(*named.groups()))
    if isinstance(source, str | os.PathLike):
        if not (path := Path(source).expanduser()).is_file():
            raise ValueError(f"network must be {FORMS}, and there is no file {str(path)!r}")
        return read_file(path, Request.checked(path.name, encoding, format, sites, weight))
    if hasattr(source, "is_directed"):
        return Reading(_graph(source, Request.checked("graph", encoding, format, sites, weight)))
    if sparse.issparse(source) or isinstance(source, np.ndarray | list | tuple):
        if (request := Request.checked("graph", encoding, format, sites, weight)).unweighted:
            return matrix_reading(source if sparse.issparse(source) else np.ma.filled(source, 0), request)
        return Reading(Network.from_adjacency(source))
    raise TypeError(f"network must be a Network, a graph, a matrix, {FORMS}, not {source!r}")


def take_file_options(options: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the options that `read_network` takes. `encoding` also stays, for files of values."""
    taken = {name: options[name] for name in NETWORK_OPTIONS if name in options}
    for name in taken.keys() - {"encoding"}:
        del options[name]
    return taken


def _graph(graph: Any, request: Request) -> Network:
    edges = [attributes for *_, attributes in graph.edges.data()]
    keys = list(dict.fromkeys(key for edge in edges for key in edge))
    with explained(request):
        i = weight_among([(str(key), [str(edge.get(key)) for edge in edges]) for key in keys], request)
    return Network.from_networkx(graph, None if i is None else keys[i])


def _lattice(kind: str, size: str) -> Network:
    several = kind in ("lattice", "torus")
    more, example = ("*", "8x20") if several else ("{1}", "100x3") if kind == "regular" else ("{0}", "12")
    if not re.fullmatch(f"[0-9]+(x[0-9]+){more}", size):
        raise ValueError(f"network must be like {kind}:{example}, not {kind}:{size}")
    sides = [int(side) for side in size.split("x")]
    if several:
        return Network.lattice(sides, periodic=kind == "torus")
    return (PATTERNS.get(kind) or getattr(Network, kind))(*sides).in_own_order()
