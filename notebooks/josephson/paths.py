"""Where things are read and written."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

CHECKOUT = PACKAGE.parents[1] if PACKAGE.parent.name == "notebooks" else None
"""The repository, or None in an installed copy."""

NOTEBOOKS = CHECKOUT / "notebooks" if CHECKOUT else PACKAGE / "notebooks"

PathLike = str | os.PathLike[str]


def home() -> Path:
    """The folder that holds `data/` and `figures/`: the checkout, or for an installed copy this one."""
    return CHECKOUT or Path.cwd()


def runs() -> Path:
    """The default store."""
    return home() / "data" / "runs"


def given(name: str, path: object) -> Path:
    """A path that a user gave as the argument `name`, made absolute."""
    if isinstance(path, bool) or not isinstance(path, str | int | os.PathLike) or path == "":
        raise TypeError(f"{name} must be a path, not {path!r}")
    return Path(str(path) if isinstance(path, int) else path).expanduser().absolute()


def shown(path: Path) -> str:
    """A path as short as it can be while it stays right from the current folder."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def command(arguments: str) -> str:
    """What the user types to run a task."""
    return f"{'./run' if CHECKOUT else 'josephson'} {arguments}"
