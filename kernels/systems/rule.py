"""A user's function with its starts and parameters: as Python calls it, and as the tracer has recorded it."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..checks import unmasked
from ..machine.simd import Floats
from ..tracing import record
from ..tracing.tracer import adapted, as_numbers, traced

Function = Callable[..., Any]


class Rule:
    """f, which errors call `name`, and perhaps J, as `jacobian(x)` or as the product `jacobian(x, frame)`.

    Here x is always real, and a complex variable is its real and imaginary part in turn.

    Attributes:
        starts: x at [orbit, i].
        scanned: for each parameter that has many values, the one of each orbit.
        constants: for each orbit, the time 0 and those values. Methods take a row like these.
    """

    def __init__(self, name: str, function: Function, jacobian: Any, x0: Any, parameters: Any) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {function!r}")
        if not (jacobian is None or callable(jacobian)):
            raise TypeError(f"jacobian must be a function, not {jacobian!r}. Give the start as x0=...")
        self.name, self.function, self.jacobian = name, function, jacobian
        named = getattr(function, "func", function)  # of a `functools.partial`
        self.title = getattr(named, "__name__", "").replace("<lambda>", "")
        start = _as_start(unmasked("x0", x0))
        self.scalar, self.complex = start.ndim == 0, start.dtype.kind == "c"
        self.parameters, scanned = _split(parameters)
        starts = np.atleast_1d(start).view(float)
        try:
            runs = np.broadcast_shapes(starts.shape[:-1], *(values.shape for values in scanned.values()))
        except ValueError:
            shapes = {"x0": starts.shape[:-1]} | {key: values.shape for key, values in scanned.items()}
            raise ValueError(
                f"the starts and parameters go together run by run, and their shapes {shapes} do not. "
                "For all pairs of a and b, give a[:, None] and b."
            ) from None
        self.is_scan, self.n = bool(runs), starts.shape[-1]
        self.starts = np.broadcast_to(starts, (*runs, self.n)).reshape(-1, self.n)
        self.scanned = {key: np.broadcast_to(values, runs).ravel() for key, values in scanned.items()}
        self.constants = np.column_stack([np.zeros(len(self.starts)), *self.scanned.values()]).astype(float)

        known = {*self.parameters, *scanned}
        self._arguments = _Arguments(name, function, known, 1)
        self._jacobian_arguments = jacobian and _Arguments("jacobian", jacobian, known, 2)
        if unused := sorted(known - self._arguments.named):
            raise TypeError(f"{name} has no argument for the parameter {unused[0]!r}")

    @property
    def inputs(self) -> tuple[list[record.Node], list[record.Node]]:
        """The nodes that stand for x and for the constants."""
        return record.inputs("x", self.n), record.inputs("constant", self.constants.shape[1])

    def _named(self, constants: Any) -> dict[str, Any]:
        time, scanned = constants[0], {key: constants[i] for i, key in enumerate(self.scanned, 1)}
        if isinstance(constants, np.ndarray):  # whole numbers may be counts or indices
            time = int(time) if self.name == "step" else time
            scanned = {key: self.scanned[key].dtype.type(value) for key, value in scanned.items()}
        return {"t": time, **scanned, **self.parameters}

    def _given(self, x: Any) -> Any:
        """As the user's functions take it. It is a copy, since they may write into it."""
        x = x[::2] + 1j * x[1::2] if self.complex else x.copy()
        return x[0] if self.scalar and x.ndim == 1 else x

    def _taken(self, name: str, result: Any, shape: tuple[int, ...], meaning: str) -> Any:
        if not self.complex:
            return _shaped(name, result, shape, meaning, "biuf")
        array = _shaped(name, result, (shape[0] // 2, *shape[1:]), meaning, "biufc")
        return np.stack([array.real, array.imag], axis=1).reshape(shape)

    def value(self, x: Floats, constants: Floats) -> Floats:
        """f(x), from Python."""
        given = self._given(x)
        result = self._arguments.call(self.function, self._named(constants), given)
        may_reset = self.name == "rate" and not self.scalar and not self._always_writes
        if may_reset and given.tobytes() != self._given(x).tobytes():
            raise ResetError
        return self._taken(self.name, result, x.shape, "like x")

    @cached_property
    def _always_writes(self) -> bool:
        """Whether it uses x as scratch, or for its result."""
        given = self._given(self.starts[0])
        result = self._arguments.call(self.function, self._named(self.constants[0]), given)
        return result is given or not np.array_equal(given, self._given(self.starts[0]))

    def product(self, x: Floats, constants: Floats, frame: Floats) -> Floats:
        """J(x) F, from the user's Jacobian."""
        arguments, named = self._jacobian_arguments, self._named(constants)
        size = self.n // (1 + self.complex)
        if len(arguments.free) == 2:
            found = arguments.call(self.jacobian, named, self._given(x), self._given(frame))
        else:
            matrix, meaning = arguments.call(self.jacobian, named, self._given(x)), "with ∂f_i/∂x_j at [i, j]"
            matrix = _shaped("jacobian", matrix, (size, size), meaning, "biuf" + "c" * self.complex)
            found = matrix @ self._given(frame)
        return self._taken(
            "jacobian(x, frame)", found, frame.shape, "like the frame, whose columns are vectors"
        )

    def trace(self) -> list[record.Node]:
        """f as nodes. A function that cannot be traced raises anything."""
        function = self.function
        with suppress(AttributeError):  # an object that can be called
            function = function.__call__ if inspect.isfunction(type(function).__call__) else function  # type: ignore[operator]
        function, (x, constants) = adapted(function), self.inputs

        def call() -> list[record.Node]:
            given = self._given(as_numbers(x))
            result = self._arguments.call(function, self._named(constants), given)
            if result is None:  # none of its branches holds
                return []
            left = given if result is not given and not self.scalar else self._given(as_numbers(x))
            nodes = [
                record.number(each) for values in (result, left) for each in np.asarray(values, object).flat
            ]
            return [part for node in nodes for part in ((node.real, node.imag) if self.complex else (node,))]

        nodes = traced(call)
        if len(nodes) != 2 * self.n or any(node.operation == "complex" for node in nodes):
            raise TypeError("its result is not like x")
        # After the results comes what it has left in x.
        if self.name == "rate" and any(node.operation == "where" for node in nodes[self.n :]):
            raise ResetError
        return nodes[: self.n]


class ResetError(ValueError):
    def __str__(self) -> str:
        return (
            "rate resets x, by writing into it under some condition. An equation cannot do that: rate gets a "
            "copy, and gives only dx/dt. Leave a phase unwrapped, or write a map from one reset to the next."
        )


class _Arguments:
    """Which arguments of a function are the time and parameters, and which are `free` for x and a frame."""

    def __init__(self, name: str, function: Function, parameters: set[str], most_free: int) -> None:
        try:
            listed = list(inspect.signature(getattr(function, "py_func", function)).parameters.values())
        except ValueError:  # a built-in function, which does not say
            listed = [inspect.Parameter("x", inspect.Parameter.POSITIONAL_ONLY)]
        takes_any = any(each.kind == each.VAR_KEYWORD for each in listed)
        listed = [each for each in listed if each.kind != each.VAR_KEYWORD]
        needed = [
            each.name for each in listed if each.default is each.empty and each.kind != each.VAR_POSITIONAL
        ]
        self.named = {each.name for each in listed} & parameters | (parameters if takes_any else set())
        if "t" in needed and len(needed) > 1:
            self.named.add("t")
        elif "t" not in parameters | getattr(function, "keywords", {}).keys() and any(
            each.name == "t" for each in listed[1:]
        ):
            raise TypeError(
                f"the argument t of {name} has a default. If it is the time, take that away, and otherwise "
                "give it in parameters."
            )
        self.free = [each for each in needed if each not in self.named]
        if len(self.free) > most_free:
            raise TypeError(
                f"{name} has the argument {self.free[most_free]!r}, which is neither x nor the time t. "
                f"Give it in parameters={{{self.free[most_free]!r}: ...}}."
            )
        self._order = [each.name for each in listed if each.name in needed and each.kind != each.KEYWORD_ONLY]

    def call(self, function: Function, named: Mapping[str, Any], *free: Any) -> Any:
        if not self.named and len(self._order) == len(self.free):
            return function(*free)
        values = {key: named[key] for key in self.named} | dict(zip(self.free, free, strict=False))
        ahead = [values.pop(key) for key in self._order]
        return function(*ahead, *free[len(self.free) :], **values)


def _split(parameters: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """(those with one value, those with one for each run)."""
    if not isinstance(parameters := {} if parameters is None else parameters, Mapping):
        raise TypeError(f"parameters must be a dict such as {{'rho': 28}}, not {parameters!r}")
    scanned = {
        key: np.array(unmasked(f"the parameter {key}", x)) for key, x in parameters.items() if np.ndim(x)
    }
    for key, values in scanned.items():
        if values.dtype.kind not in "iuf" or not values.size or not np.isfinite(values).all():
            raise ValueError(
                f"the values of the parameter {key} must be finite real numbers, one for each run"
            )
    return {key: value for key, value in parameters.items() if key not in scanned}, scanned


def _as_start(x0: Any) -> Any:
    allowed = "x0 must be a number, a one-dimensional array of numbers, or one such row for each run"
    try:
        x = np.asarray(x0)
    except ValueError as error:
        raise ValueError(allowed) from error
    if x.ndim > 2 or not x.size or x.dtype.kind not in "iufc" or not np.isfinite(x).all():
        raise ValueError(
            f"{allowed}, all finite" + f", and has shape {x.shape} and type {x.dtype}" * (x0 is not None)
        )
    return x.astype(complex if x.dtype.kind == "c" else float, order="C")


def _shaped(name: str, result: Any, shape: tuple[int, ...], meaning: str, kinds: str) -> Any:
    def refuse(found: object) -> ValueError:
        return ValueError(f"{name} must return numbers of shape {shape}, {meaning}, and returned {found}")

    try:
        array = result if name == "jacobian" and sparse.issparse(result) else np.asarray(result)
    except ValueError as error:
        raise refuse("rows of unequal shapes") from error
    if array.dtype.kind not in kinds:
        hint = ". For complex variables, give a complex x0" * (array.dtype.kind == "c")
        raise refuse("None" if result is None else f"{array.dtype}{hint}")
    if array.shape != shape and not np.prod(array.shape) == np.prod(shape) == 1:
        raise refuse(f"shape {array.shape}")
    return array.reshape(shape)
