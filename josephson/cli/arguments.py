"""From the text of flags to the values that several tasks need."""

import os
from pathlib import Path
from typing import Any

from kernels import Network
from kernels.checks import whole

from ..base import parameters, paths
from ..networks import read_network, take_file_options
from ..sweeps.workers import local_count
from .registry import Text


def thread_count(threads: Text) -> int | None:
    return None if threads is None else whole("threads", parameters.number("threads", threads), 1)


def read_aloud(sources: list[str], options: dict[str, Any]) -> list[Network]:
    """Read each network, and print what was read. This uses up the `options` that are about them."""
    chosen = take_file_options(options)
    readings = [read_network(source, **chosen) for source in sources]
    for reading in readings:
        print(reading, flush=True)
    return [reading.network for reading in readings]


def how_to_work(
    workers: Text, scheduler: Text = None, budget: Text = None
) -> tuple[int | None, Text, float | None]:
    count = None if workers is None else local_count(parameters.number("workers", workers))
    return count, scheduler, None if budget is None else parameters.seconds("budget", budget)


def file_to_write(name: str, given: Text, default: Path, *taken: Any) -> Path:
    """A file to write, checked before the work starts. It must not be one of those that are `taken`."""
    path = default if given is None else paths.given(name, given)
    if any(other and path.resolve() == Path(other).expanduser().resolve() for other in taken):
        raise ValueError(f"{name} would overwrite {path.name}, which this command also uses: choose another")
    folder = next(parent for parent in path.parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(f"{name} must be a file that can be written, and {path} is not")
    return path


def table_and_plot(csv: Text, plot: Text, folder: str, stem: str, *taken: Any) -> tuple[Path, Path]:
    """The two files of a single run. The `folder` and the `stem` name those that are not given."""
    table = file_to_write("csv", csv, paths.output() / "data/tables" / folder / f"{stem}.csv", *taken)
    picture = file_to_write("plot", plot, paths.output() / "figures" / folder / f"{stem}.png", *taken, table)
    if picture.suffix not in (".png", ".pdf", ".svg"):
        raise ValueError(f"plot must end in .png, .pdf or .svg, not {picture.name!r}")
    return table, picture
