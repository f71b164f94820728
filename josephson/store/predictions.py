"""What our theories predict. That takes minutes to compute, so it is kept beside the runs."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..base import paths
from ..base.provenance import add_work, this_machine
from . import runfile
from .folder import Store

FOLDER = "predictions"
"""Inside a store, and inside the package of an installed copy."""


def find(store: Store, name: str) -> Path | None:
    return next((folder / name for folder in _folders(store) if (folder / name).exists()), None)


def load(store: Store, name: str) -> runfile.Arrays | None:
    return runfile.read_arrays(path) if (path := find(store, name)) else None


def keep(store: Store, name: str, compute: Callable[[], Mapping[str, Any]]) -> runfile.Arrays:
    """The arrays of that name. If they are not stored, they are computed and stored."""
    if found := load(store, name):
        return found
    began, path = time.process_time(), _folders(store)[0] / name
    content = compute()
    runfile.write_arrays(path, content, add_work([], this_machine(), time.process_time() - began))
    return runfile.read_arrays(path)


def _folders(store: Store) -> list[Path]:
    bundled = paths.CHECKOUT is None and store.folder == paths.runs()
    return [store.folder / FOLDER, *[paths.PACKAGE / FOLDER] * bundled]
