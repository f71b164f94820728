"""How the kernels are compiled and cached: the project's only Numba settings."""

import hashlib
import os
import threading
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_dir

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: the kernels ask for each fused multiply-add themselves, and the range reduction in
# `trig` needs sums left in the order written. They allocate nothing, so reference counting is off.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}

_numba: Any = numba  # its stubs lack some of these options, and the names in its `config`
_configuring = threading.Lock()


def kernel(function: F) -> F:
    """Compile `function` as a part of whichever jitted function calls it."""
    return cast(F, _numba.njit(forceinline=True, no_cfunc_wrapper=True, **OPTIONS)(function))


def compiled_for(function: F, *arguments: object) -> F:
    """`function` compiled for the types of `arguments`, from the disk cache where possible."""
    return cast(F, _compiled(function, tuple(numba.typeof(argument) for argument in arguments)))


@cache
def _compiled(function: Any, signature: tuple[Any, ...]) -> Any:
    # Numba names a cache index after the function. It overlooks edits to callees in other files, and two
    # processes that add different signatures to one index can swap their machine code. A name that covers
    # the sources, the signature and the CPU gives each index a single, current entry.
    target = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    digest = hashlib.sha256(repr((signature, target, _numba.config.BOUNDSCHECK)).encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        if b"@kernel" in (text := source.read_bytes()) or source.name == "simd.py":
            digest.update(text)
    named = types.FunctionType(function.__code__, function.__globals__, function.__name__)
    named.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:16]}"

    with _configuring:  # Numba's default cache folder is beside the source, which may be site-packages.
        default = _numba.config.CACHE_DIR
        _numba.config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("josephson-lyapunov")
        try:
            dispatcher = _numba.njit(cache=True, no_cfunc_wrapper=True, **OPTIONS)(named)
        finally:
            _numba.config.CACHE_DIR = default
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
