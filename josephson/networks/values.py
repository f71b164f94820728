"""A number for each site or bond, from text or a file. `docs/arrays.md` lists the layouts."""

import os
import re
from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy import sparse

from kernels import Network
from kernels.model.geometry import find_lattice
from kernels.model.placement import site_numbers

from . import files, matrices, names
from .cells import MAY_BE_THOUSANDS, NUMBER, as_numbers, as_site, counts_up, whole
from .reading import Refusal
from .table import Table, read_table, with_header

Places = Literal["sites", "bonds"]

_SIZE = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TYPED = re.compile(rf"(?P<sign>[+-]?)(?P<size>{_SIZE})?(?P<pi>\*?(?:pi|π))?(?: */ *(?P<below>{_SIZE}))?")
_TITLES = {"masses": ("mass", "masses", "m"), "offsets": ("offset", "offsets", "a")}
_ANY_ANGLE = re.compile(r"(?<![a-z])(deg(s|rees?)?|mrad)(?![a-z])|°|[(\[/]2? ?(pi|π)", re.IGNORECASE)
_DEGREES = "degs?|degrees?|grad|°|º"
_ANGLES = {
    _DEGREES: np.pi / 180,
    r"2 ?\*? ?(pi|π)|(phi|φ)_?[0₀]|turns|cycles": 2 * np.pi,
    "(pi|π)( rad)?": np.pi,
    "rad|radians?": 1.0,
}
"""The units of an angle, in radians."""


def typed_number(word: str) -> float | None:
    """From text such as "0.5", "1/3", "pi" or "-2*pi/3", or else None."""
    found = _TYPED.fullmatch(word.replace("−", "-").strip())
    if not found or not (found["size"] or found["pi"]) or not (below := float(found["below"] or 1)):
        return None
    return float(found["sign"] + (found["size"] or "1")) * (np.pi if found["pi"] else 1) / below


def as_values(name: str, source: Any, network: Network, places: Places, encoding: str | None = None) -> Any:
    """From a file or from text such as "1,2,1,2". Anything else is passed on as it is.

    `name` is the option's. Rows that name their site or bond give a dict, which the network places.
    """
    if not isinstance(source, str | os.PathLike):
        return source
    if not (path := Path(source).expanduser()).is_file():
        words = re.split(r"\s*,\s*|\s+", str(source).strip("[]() "))
        if None in (numbers := [typed_number(word) for word in words]):
            raise ValueError(f"{name} must be numbers or a file of them, and there is no file {str(path)!r}")
        return _without_unit(name, numbers[0] if len(numbers) == 1 else numbers)
    try:
        if files.is_array(data := files.read_bytes(path), path.suffix.lower()):
            return _arranged(name, _without_unit(name, files.load_array(data)), network, places)
        if matrices.MARKET_START.match(text := files.decode(data, encoding)[0]):
            return _arranged(name, _without_unit(name, matrices.market_matrix(text)), network, places)
        return _from_table(name, read_table(text), network, places)
    except ValueError as error:
        line = f", line {error.line}" if isinstance(error, Refusal) and error.line else ""
        raise ValueError(f"{name} cannot be read from {path.name}{line}: {error}") from None


def _from_table(name: str, raw: Table, network: Network, places: Places) -> Any:
    table = with_header(raw)
    # R gives the names of rows no title. But beside commas, an extra cell may be the end of a number.
    cut_up = table.delimiter == "," and all(row.cells[-1].isdigit() for row in table.rows)
    if table.header and len(table.titles) == table.width - 1 and not cut_up:
        table = table._replace(header=table.header._replace(cells=["", *table.titles]))
    square = matrices.find_square(raw, stated=True) if name == "masses" else None
    if not (where := _named_places(table, places)) and square and len(square.rows) == network.n_sites > 2:
        import pandas

        matrix, labels = matrices.entries(square, "mass")
        are_sites = labels and (square.row_names or network.labels)
        return pandas.DataFrame(matrix, labels, labels) if are_sites else matrix
    if not table.rows:
        raise Refusal("it holds no numbers")
    if not where:
        table, where = _unnamed_places(table, network, places)
    if wide := next((row for row in table.rows if len(row.cells) > len(table.titles) > 0), None):
        raise Refusal(f"it has {len(wide.cells)} cells, and the header {len(table.titles)}", wide.line)
    columns = _value_columns(name, table, where)
    cells = ((row.line, row.cell(i)) for row in table.rows for i in columns)
    numbers = as_numbers(cells, "value", table.delimiter).reshape(-1, len(columns))
    numbers = _in_radians(name, numbers, table, columns[0])
    if not where:
        return _arranged(name, numbers, network, places)
    values: dict[Any, float] = {}
    for row, [number] in zip(table.rows, numbers, strict=True):
        sites = tuple(as_site(row.cell(i), row.line) for i in where)
        if (place := sites if places == "bonds" else sites[0]) in values:
            raise Refusal(f"this {places[:-1]} comes twice", row.line)
        values[place] = number
    return values


def _named_places(table: Table, places: Places) -> list[int]:
    """The column of the site, or those of the tail and the head, if the header tells."""
    if places == "sites":
        return where if len(where := names.site_columns(table.titles)) == 1 else []
    where = list(names.site_pair(table.titles) or ())
    return where[::-1] if where and "head" in names.plain(table.titles[where[0]]).split() else where


def _unnamed_places(table: Table, network: Network, places: Places) -> tuple[Table, list[int]]:
    """Likewise, if only the rows can tell. A column of 1,5 and 0,25, which looks like two, is made one."""
    first, n, texts = table.column(0), network.n_sites, [row.text.strip() for row in table.rows]
    uneven = next((row for row in table.rows if len(row.cells) != len(table.rows[0].cells)), None)
    one_column = table.delimiter == "," and len(table.titles) < 2 and all(map(NUMBER.fullmatch, texts))
    titled = table.header or any(row.cells for row in table.above[-1:])
    if one_column and (uneven or titled or all(map(MAY_BE_THOUSANDS.fullmatch, texts))):
        return _with_column(table, texts), []
    if uneven:
        raise Refusal(f"it has {len(uneven.cells)} cells, unlike the first row", uneven.line)
    if places == "bonds" and table.width == 3 and len(first) > 1:
        return table, [0, 1]
    if table.width == 2 and places == "bonds" and _are_bonds(table, network):
        raise Refusal("its rows name bonds, and have no value. If those are decimal commas, add a header")
    if table.width == 2 and (places == "bonds" or len(first) == n):
        known = {str(label) for label in network.labels or range(n + 1)}
        found = known & {str(cell if whole(cell) is None else whole(cell)) for cell in first}
        index = counts_up(first, [0, 1])
        if places == "sites" and len(found) >= n - (n > 4 and not index):  # a slip is refused later
            return table, [0]
        if index:  # it only numbers the rows
            return _with_column(table, table.column(1)), []
    is_grid = places == "sites" and 2 * len(first) == n
    return _with_column(table, texts) if one_column and not is_grid else table, []


def _with_column(table: Table, cells: list[str]) -> Table:
    rows = [row._replace(cells=[cell]) for row, cell in zip(table.rows, cells, strict=True)]
    return table._replace(rows=rows, header=table.header and table.header._replace(cells=table.titles[-1:]))


def _are_bonds(table: Table, network: Network) -> bool:
    try:
        pairs = site_numbers(network, "", table.column(0) + table.column(1)).reshape(2, -1).T
    except ValueError:
        return False
    return set(map(frozenset, pairs.tolist())) == set(map(frozenset, network.bonds.tolist()))


def _value_columns(name: str, table: Table, where: list[int]) -> list[int]:
    others = [i for i in range(len(table.titles) or table.width) if i not in where]
    if not where:
        return others
    others = [i for i in others if not table.titles or table.titles[i]]
    wanted = _TITLES.get(name, name.split()[-1:])
    if len(others) > 1:
        spell = str.casefold if name in _TITLES else str
        words = {i: re.split(r"[\s(\[/]|_(?=deg|rad)", spell(table.titles[i]))[0] for i in others}
        others = [i for i in others if words[i] in wanted]
    if len(others) != 1:
        raise Refusal(f"it has no column of values, or several: call one {wanted[0]!r}")
    return others


def _in_radians(name: str, numbers: Any, table: Table, column: int) -> Any:
    """An angle is converted if its column states a unit, and refused if other text may do so.

    Only offsets are sure to be angles. A parameter called in_degree or u_grad need not be one.
    """
    above = [row.text for row in table.above]
    title = (table.titles[column] if table.titles else "".join(above[-1:])).casefold()

    def states(unit: str, before: str = r"[(\[/_]|\b(in|of|offsets?) ") -> bool:
        return bool(re.search(rf"({before})({unit})\W*$", title))

    if name == "offsets":
        if unit := next(filter(states, _ANGLES), None):
            return numbers * _ANGLES[unit]
        if _ANY_ANGLE.search(" ".join([*above, *table.titles])):
            raise Refusal(
                "its unit is unclear: call the column 'offset (rad)', 'offset (deg)' or 'offset (pi)'"
            )
    elif name.startswith("the parameter") and states(_DEGREES):
        if not states(_DEGREES, before=r"[(\[]"):
            own = name.split()[-1]
            raise Refusal(
                f"it may be an angle in degrees: call the column '{own} (deg)' if so, and else '{own}'"
            )
        return numbers * _ANGLES[_DEGREES]
    return _without_unit(name, numbers)


def _without_unit(name: str, numbers: Any) -> Any:
    """Offsets are in radians, and nobody means a whole number of those that makes several turns."""
    array = numbers.data if sparse.issparse(numbers) else np.asarray(numbers)
    if name == "offsets" and array.dtype.kind in "iuf" and not np.any(array % 1) and np.any(abs(array) >= 15):
        remedy = "Type the like of pi/2, or call the column of a file 'offset (deg)' or 'offset (rad)'"
        raise Refusal(f"offsets are in radians, and {abs(array).max():g} looks like degrees. {remedy}")
    return numbers


def _arranged(name: str, table: Any, network: Network, places: Places) -> Any:
    """Numbers that do not say where they belong."""
    lattice, n = find_lattice(network.n_sites, network.bonds), network.n_sites
    if table.ndim < 2 or (name == "masses" and table.shape == (n, n)):
        return table
    if 1 in table.shape[:2] or (places == "sites" and lattice and table.shape == lattice.sides):
        return (table.toarray() if sparse.issparse(table) else table).ravel()
    layout = "after its site" if places == "sites" else "after its two sites"
    raise Refusal(f"it is a table of shape {table.shape}, and each row must be a number, alone or {layout}")
