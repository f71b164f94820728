"""From a file to its bytes, and from those to text or an array."""

import bz2
import gzip
import io
import lzma
import re
import unicodedata
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from kernels.model.bonds import checked_size

from .reading import Refusal, library_errors

MAX_BYTES = 50 * 10**6
"""Some three million bonds. All exponents of a thousand sites already take hours."""

_OPENERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7": lzma.open}
_OPENERS |= {b"BZh%d" % level: bz2.open for level in range(1, 10)}


def read_bytes(path: Path) -> bytes:
    """What a file holds, unpacked."""
    with path.open("rb") as file, library_errors("a sound packed file"):
        opener = next((each for mark, each in _OPENERS.items() if file.peek().startswith(mark)), None)
        data = (opener(file) if opener else file).read(MAX_BYTES + 1)
    _check_size(len(data))
    return data


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Refusal(f"it is too large: the limit is {MAX_BYTES // 10**6} MB, after unpacking too")


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """(the text, whether its code page is a guess). A wrong one misspells names, but keeps them apart."""
    from charset_normalizer import from_bytes

    guesses = ["cp1252", "latin_1"]
    pages = ["utf_8", "utf_16", "utf_32", *([encoding] if encoding else guesses)]
    # A table is no prose, so we let any text pass, and trust UTF-8 over what reads best.
    matches = from_bytes(data, cp_isolation=pages, threshold=100)
    found = min(matches, key=lambda match: not match.encoding.startswith("utf"), default=None)
    if found is None:
        raise Refusal(f"it is not in the encoding {encoding!r}, which must be a name such as cp1251")
    text = re.sub("[\ufeff\u200b]", "", str(found)).rstrip("\x1a\0").replace("\xa0", " ")
    if re.search("[\0-\x08\x0e-\x1f]", text):
        raise Refusal("it is not a text file: save it as CSV, take it out of its archive, or set encoding")
    text = unicodedata.normalize("NFC", re.sub("\r\n?", "\n", text))
    return text, not encoding and found.encoding in guesses


def is_array(data: bytes, suffix: str) -> bool:
    return data.startswith(b"\x93NUMPY") or suffix in (".npy", ".npz")


def load_array(data: bytes) -> Any:
    """The one array of a `.npy` or `.npz` file, dense or sparse."""
    with library_errors("one array, as numpy.save, numpy.savez or scipy.sparse.save_npz writes it"):
        if data.startswith(b"\x93NUMPY"):
            return np.load(io.BytesIO(data), allow_pickle=False)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(sum(member.file_size for member in archive.infolist()))
            if len(members := archive.namelist()) == 1:
                return np.lib.format.read_array(archive.open(members[0]), allow_pickle=False)
        matrix = sparse.load_npz(io.BytesIO(data))
        checked_size("its shape", max(matrix.shape))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # SciPy's compiled code trusts the indices
        return matrix
