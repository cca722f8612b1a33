"""What `compiler` and `fallback` share: numba's types for our signatures, and its settings."""

import contextlib
from collections.abc import Iterator
from typing import Any

from numba import config, from_dtype, types

from pmwed_slp._jit.processors import LEVELS, Processor
from pmwed_slp._jit.signatures import ALIGNED, CONTIGUOUS, WRITABLE, ArrayOf, Signature, TupleOf

_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}
# Users set these to debug their own code, by NUMBA_* variables or in .numba_config.yaml. They would
# stop compilation, print among the results, or leave debugging code in the cache.
_DEBUGGING_PREFIXES = (
    *("DISABLE_JIT", "DEBUG", "DUMP_", "ANNOTATE", "HTML", "PARALLEL_DIAGNOSTICS"),
    *("EXTEND_VARIABLE_LIFETIMES", "JIT_COVERAGE", "ENABLE_PROFILING", "LLVM_PASS_TIMINGS"),
)

_target = LEVELS["generic"]


def target() -> Processor:
    """Return the processor that is being compiled for."""
    return _target


@contextlib.contextmanager
def compiling_for(processor: Processor) -> Iterator[None]:
    """Set the target, and turn numba's debugging off meanwhile. The caller holds a lock."""
    global _target
    _target = processor
    config.reload_config()  # otherwise numba may do so later, and undo what follows
    names = (name for name in dir(config) if name.startswith(_DEBUGGING_PREFIXES))
    settings = {name: value for name in names if (value := getattr(config, name))}
    for name, value in settings.items():
        setattr(config, name, "none" if name.startswith("DEBUG_PRINT") else type(value)())
    try:
        yield
    finally:
        vars(config).update(settings)


def numba_type(signature: Signature) -> Any:
    if isinstance(signature, ArrayOf):
        dtype, dimensions, flags = signature
        layout = "C" if flags & CONTIGUOUS else "A"
        settings = {"readonly": not flags & WRITABLE, "aligned": bool(flags & ALIGNED)}
        return types.Array(from_dtype(dtype), dimensions, layout, **settings)
    if isinstance(signature, TupleOf):
        return types.BaseTuple.from_types(list(map(numba_type, signature.members)), signature.kind)
    return _SCALARS[signature]
