"""A network from a table with a bond on each row. See `docs/networks.md`."""

import re
from collections import Counter

from . import names
from .bonds import Bond, build_sorted, weights_in
from .cells import NUMBER, as_site, counts_up, whole
from .columns import Columns, find_columns, is_chain
from .reading import Reading, Refusal, Request
from .table import Row, Table, with_header


def read_edges(table: Table, request: Request) -> Reading:
    wanted = tuple(name for name in (*request.sites, request.weight) if name and not name.isdigit())
    if not (table := with_header(table, wanted)).rows:
        raise Refusal("it has no bonds: each row needs two sites and may have a weight")
    if not request.sites:
        _check_words_above(table)
    if len(table.rows) > 1 and not table.header and table.rows[0].attributes is None:
        table = _with_pandas_header(_without_counts(table, request), request)
    if any(row.attributes is not None for row in table.rows):  # as networkx.write_edgelist writes them
        edges = [row.attributes or dict(zip(["weight"], row.cells[2:], strict=False)) for row in table.rows]
        weights, how = weights_in(edges, request)
        columns = Columns((0, 1), weights, 3, how)
    else:
        columns = find_columns(table, request)
    bonds = [_bond(row, weight, columns) for row, weight in zip(table.rows, columns.weights, strict=True)]
    _check_blanks(table, columns.weights)
    _check_stray_names(table, bonds)
    return Reading(
        build_sorted(bonds, request, delimiter=table.delimiter), f"an edge list with {columns.how}"
    )


def _bond(row: Row, weight: str, columns: Columns) -> Bond:
    line, cells, (a, b) = row.line, row.cells, columns.sites
    if len(cells) > columns.width - bool(row.attributes):
        hint = "Beside commas, a decimal comma needs quotes; so does a name with a space beside spaces"
        raise Refusal(f"it has {len(cells)} cells, not two sites and a weight. {hint}", line)
    if min(a, b) > 0 and cells[0].casefold() in ("total", "sum"):
        raise Refusal("this row looks like a total, and not like a bond. Start a remark with #", line)
    if not (row.cell(a) and row.cell(b)):
        raise Refusal(f"a bond needs two sites, and this row is {' | '.join(cells)[:60]!r}", line)
    return Bond(line, (as_site(cells[a], line), as_site(cells[b], line)), weight)


def _check_blanks(table: Table, weights: list[str]) -> None:
    """A row may end after its sites, as NetworkX writes a weight of 1. An empty cell is a missing value."""
    rows, mark = list(zip(table.rows, weights, strict=True)), table.delimiter
    if not any(weights):
        return
    least = min(row.text.count(mark) for row, weight in rows if weight)
    for row in (row for row, weight in rows if not weight):
        has_the_cell = mark != " " and row.attributes is None and row.text.count(mark) >= least
        if table.header or has_the_cell:
            raise Refusal("its weight is blank: write 1, or 0 for no bond", row.line)


def _check_words_above(table: Table) -> None:
    """Two words above pairs of words may be a bond, even if they are s1 and s2 above s3 and s4."""
    first = table.rows[0].cells
    above = table.header or next(reversed(table.above), None)
    if not above or len(above.cells) != 2 or not above.text or any(map(NUMBER.fullmatch, first[:2])):
        return
    alike = re.sub("[0-9]+", "0", str(above.cells)) == re.sub("[0-9]+", "0", str(first))
    known = above.cells == ["0", "1"] or (names.site_pair(above.cells) and not alike)  # pandas writes 0,1
    if not known and any(len(row.cells) == 2 for row in table.rows):
        reason = f"{names.listed(above.cells)} are on no other row, so this may be a header or a bond"
        raise Refusal(f"{reason}. Start a header with #, or put a line 'from, to' above a bond", above.line)


def _without_counts(table: Table, request: Request) -> Table:
    """The rows below an opening `sites bonds`, `sites sites bonds`, or either count on a line of its own."""
    first = table.rows[0]
    top = 1 + (len(first.cells) == len(table.rows[1].cells) == 1)
    cells, rest = [cell for row in table.rows[:top] for cell in row.cells], table.rows[top:]
    counts = [whole(cell) or 0 for cell in (cells[1:] if len(cells) == 3 and cells[0] == cells[1] else cells)]
    sites = {cell for row in rest for cell in row.cells[:2]}
    least, n_bonds = max([len(sites), *(whole(site) or 0 for site in sites)]), (len(rest), len(rest) / 2)
    if len(counts) == 1:
        return table._replace(rows=rest) if counts[0] in (*n_bonds, len(sites), least) else table
    if len(counts) > 2 or len(rest) < 2:
        return table
    stated = next((n for n, m in (counts, counts[::-1]) if m in n_bonds), 0)
    if stated < least or (len(first.cells) == 2 and request.format == "edgelist"):
        return table
    if len(first.cells) == 2 and any(len(row.cells) == 2 for row in rest):
        doubt = f"{' '.join(cells)} may be a bond, or may count the sites and the bonds"
        raise Refusal(f"{doubt}. Start counts with #, or set format to edgelist for a bond", first.line)
    if stated > len(sites):
        request.warn(f"counts {stated} sites. Only the {len(sites)} that have bonds are used.")
    return table._replace(rows=rest)


def _with_pandas_header(table: Table, request: Request) -> Table:
    """pandas calls unnamed columns 0, 1, 2, and that row looks just like a bond."""
    first, rest = table.rows[0], table._replace(rows=table.rows[1:], header=table.rows[0])
    if first.cells != list(map(str, range(max(2, len(first.cells))))):
        return table
    sites = rest.column(0) + rest.column(1)
    if "0" in request.sites or not any(map(NUMBER.fullmatch, sites)):
        return rest
    if request.format or request.sites or any(len(row.cells) != len(first.cells) for row in rest.rows):
        return table
    doubt = f"{','.join(first.cells)} may be a bond, or the header that pandas gives to unnamed columns"
    doubt += ". Set format to edgelist for a bond, or sites to 0,1 for a header"
    if len(first.cells) > 2 and len(rest.rows) > 3 and not any(map(str.isdigit, rest.column(2))):
        raise Refusal(doubt, first.line)
    if table.delimiter != " " and not (counts_up(table.column(0)) and is_chain(table)):
        if len(first.cells) > 2 or "0" not in sites or ["0", "1"] in (sorted(row.cells) for row in rest.rows):
            raise Refusal(doubt, first.line)
        request.warn(f"starts with a row that was read as a bond: {doubt}.")
    return table


def _check_stray_names(table: Table, bonds: list[Bond]) -> None:
    """A slip or a footer must not become a site, nor a site such as #1 a comment."""
    counts = Counter(site for bond in bonds for site in bond.sites)
    named = {site for site in counts if isinstance(site, str)}
    for bond in bonds if 0 < 2 * len(named) < len(counts) else ():
        if stray := [site for site in bond.sites if site in named and counts[site] == 1]:
            reason = f"the other sites are numbers, and {stray[0]!r} is not"
            raise Refusal(f"{reason}. Start a remark with #", bond.line)
    widths = {len(row.cells) for row in table.rows}
    for row in table.remarks if named else ():
        cells = [cell.strip('" ') for cell in re.split(f"{table.delimiter}+", row.text.rstrip(",;"))]
        if len(cells) in widths and (marked := re.fullmatch(r"(?:#+|%+|//)([^\s#%].*)", cells[0])):
            joined = marked[1] not in named and (cells[1] in named or cells[1].startswith(cells[0][0]))
            if joined or cells[0] in named:
                reason = f"{cells[0]!r} may be a site, or may start a comment"
                raise Refusal(f"{reason}. Rename the site, or put a space after the {cells[0][0]}", row.line)
