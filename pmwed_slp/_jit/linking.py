"""Object code to something that Python can call, with LLVM alone."""

import ctypes
import functools
import importlib.machinery
import importlib.util
import marshal
import os
import pickle
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import numpy as np

from pmwed_slp._jit import llvm
from pmwed_slp._jit.llvm import Unlinkable
from pmwed_slp._jit.signatures import Signature, expected_objects

# Kernels that allocate call into these extension modules of numba, which load without the rest.
_RUNTIMES = ("numba.core.runtime._nrt_python", "numba._helperlib")
_ENTRY_POINT = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)


class ObjectCode(NamedTuple):
    code: bytes
    entry_point: str
    needs: list[str]  # symbols
    result: bytes  # the pickled form of a result with arrays or names in it, or else empty

    def to_bytes(self) -> bytes:
        return marshal.dumps(tuple(self))

    @classmethod
    def from_bytes(cls, stored: bytes) -> "ObjectCode":
        return cls(*marshal.loads(stored))


def link(compiled: ObjectCode, signature: Signature) -> Callable[[tuple[Any, ...]], Any]:
    """Return a function of the arguments. It gives NotImplemented for another signature."""
    engine, name = llvm.engine(), compiled.entry_point.encode()
    for symbol in compiled.needs:
        _resolve(symbol)
    if not (address := llvm.call("GetFunctionAddress", engine, name)):
        object_file = llvm.call("CreateObjectFile", compiled.code, len(compiled.code))
        llvm.call("MCJITAddObjectFile", engine, object_file)
        llvm.call("FinalizeObject", engine)
        address = llvm.call("GetFunctionAddress", engine, name)
    objects = (_raise, NotImplemented, None, *expected_objects(signature))
    call = functools.partial(_ENTRY_POINT(address), objects)
    if not compiled.result:
        return call
    form = pickle.loads(compiled.result)
    return lambda arguments: _rebuilt(form, call(arguments))


def _raise(pickled: bytes) -> NoReturn:
    kind, arguments, *_ = pickle.loads(pickled)
    raise kind(*arguments or ())


def _rebuilt(form: Any, value: Any) -> Any:
    if form is None or value is NotImplemented:
        return value
    if isinstance(form, np.dtype):
        return np.frombuffer(value[0], form).reshape(value[1:])
    members = map(_rebuilt, form[1], value)
    return tuple(members) if form[0] is tuple else form[0](*members)


@functools.cache
def _resolve(symbol: str) -> None:
    """Make a symbol known to LLVM, which would abort the process if it could not find it."""
    if llvm.call("SearchAddressOfSymbol", symbol.encode()):
        return
    for runtime, prefix in zip(_RUNTIMES, ("NRT_", "numba_"), strict=True):
        if symbol.startswith(prefix):
            if address := _runtime_symbols(runtime).get(symbol.removeprefix(prefix)):
                return llvm.call("AddSymbol", symbol.encode(), address)
    raise Unlinkable(f"it needs the symbol {symbol}")


@functools.cache
def _runtime_symbols(runtime: str) -> dict[str, int]:
    numba = importlib.util.find_spec("numba")
    assert numba and numba.origin
    folder = os.path.join(os.path.dirname(numba.origin), *runtime.split(".")[1:-1])
    spec = importlib.machinery.PathFinder.find_spec(runtime, [folder])
    return {} if spec is None else getattr(importlib.util.module_from_spec(spec), "c_helpers", {})
