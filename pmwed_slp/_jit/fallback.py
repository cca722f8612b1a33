"""Running kernels through numba's public interface, when our loader does not fit its version.

Each function is copied with other globals, in which our steps and intrinsics are replaced by
numba's own. Nothing is cached, so every process compiles what it calls.
"""

import functools
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
from llvmlite import binding
from numba.extending import intrinsic, overload

from pmwed_slp._jit.decorators import Intrinsic, Step
from pmwed_slp._jit.numba_setup import compiling_for, numba_type
from pmwed_slp._jit.processors import Processor
from pmwed_slp._jit.signatures import TupleOf, signature_of


def compiled(kernel: Step, signature: TupleOf) -> Callable[[tuple[Any, ...]], Any]:
    """Return a function of the arguments. It gives NotImplemented for another signature."""
    arguments = tuple(map(numba_type, signature.members))
    with compiling_for(_processor()):
        call = numba.njit([arguments], **_options(kernel))(_with_numba_globals(kernel))
    return lambda given: call(*given) if signature_of(given) == signature else NotImplemented


def _processor() -> Processor:
    """Return a processor with no feature that numba leaves out."""
    features = numba.config.CPU_FEATURES
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten()
        except RuntimeError:
            features = ""
    return Processor("", features if numba.config.ENABLE_AVX else features.replace("+avx", "-avx"))


def _options(step: Step) -> dict[str, Any]:
    options = {"nogil": True, "error_model": "numpy"}
    return options | {name: value for name, value in step.options.items() if _is_option(name)}


@functools.cache
def _is_option(name: str) -> bool:
    """A step's options only make it faster, and numba does not promise to keep them."""
    try:
        numba.njit([()], **{name: True})(lambda: None)
    except Exception:
        return False
    return True


@functools.cache
def _with_numba_globals(step: Step) -> Any:
    function: Any = step.function
    scope = _replaced(function.__globals__, set(_names_in(function.__code__)))
    return FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)


def _replaced(scope: dict[str, Any], names: set[str]) -> dict[str, Any]:
    """Copy a namespace, replacing the named steps in it and in the named modules of ours."""
    scope = dict(scope)
    for name in names & scope.keys():
        value = scope[name]
        if isinstance(value, Step):
            scope[name] = _for_numba(value)
        elif isinstance(value, ModuleType) and value.__name__.startswith("pmwed_slp"):
            scope[name] = ModuleType(value.__name__)
            vars(scope[name]).update(_replaced(vars(value), names - {name}))
    return scope


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


@functools.cache
def _for_numba(step: Step) -> Any:
    """Unlike `njit`, `overload` compiles no separate copy for each constant argument."""
    if isinstance(step, Intrinsic):
        return (intrinsic(**step.options) if step.options else intrinsic)(step.function)

    def placeholder() -> None:
        """numba finds the overload by this function's identity."""

    def register(body: Step) -> None:
        @overload(placeholder, jit_options=_options(body), strict=False)
        def choose(*types: Any, **keywords: Any) -> Any:
            return _with_numba_globals(body) if step.body_for(types) is body else None

    for body in step.bodies():
        register(body)
    return placeholder
