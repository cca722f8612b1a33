"""The decorators of compiled code. All of it is serial and releases the GIL.

`kernel` is called from Python, and cached. It takes arrays, numbers and tuples of those. `step` is
called only by compiled code. Neither counts references, so handing arrays around is free, but
neither can allocate or return an array: the caller brings the buffers. The `allocating_` forms can,
for code that is not hot per letter.
"""

import contextlib
import functools
import importlib
import os
import pickle
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pmwed_slp._jit import cache
from pmwed_slp._jit.linking import ObjectCode, link
from pmwed_slp._jit.llvm import Unlinkable
from pmwed_slp._jit.monitoring import announce_compilation, excluded_from_working_time
from pmwed_slp._jit.processors import Processor, host, runnable
from pmwed_slp._jit.signatures import Signature, signature_of, spelled
from pmwed_slp._jit.system import check_executable_memory, check_numba
from pmwed_slp._threads import new_lock

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Entry = Callable[[tuple[Any, ...]], Any]
# All compiling and linking holds it, so a fork never inherits a locked numba or LLVM.
_LOCK = new_lock()


class Later:
    """A lazily imported module, so that a run with cached kernels never imports numba."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, member: str) -> Any:
        if member.startswith("__") and member != "__version__":  # or `inspect` would import it
            raise AttributeError(member)
        return getattr(importlib.import_module(self._name), member)


_compiler, _fallback = Later("pmwed_slp._jit.compiler"), Later("pmwed_slp._jit.fallback")
_numba = Later("numba")


class Step:
    """A function that is compiled into the kernels that call it."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self.function, self.options = function, options

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self.function.__name__} is a step: only compiled code can call it")

    def bodies(self) -> list["Step"]:
        return [self]

    def body_for(self, types: Any) -> "Step":
        """Return what to compile for these argument types. Only `variants` offers a choice."""
        return self

    @property
    def _numba_type_(self) -> Any:
        """numba reads this attribute to type a global of an unknown class."""
        return _compiler.type_of_step(self)


class Intrinsic(Step):
    @property
    def _numba_type_(self) -> Any:
        return _compiler.type_of_intrinsic(self)


class Kernel(Step):
    """A function that Python calls. It has one compiled entry point per signature."""

    all: list["Kernel"] = []  # noqa: RUF012

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function, **options)
        self.entries: dict[Signature, _Entry] = {}
        self._tried: tuple[_Entry, ...] = ()
        Kernel.all.append(self)

    def __call__(self, *arguments: Any) -> Any:
        for entry in self._tried:
            if (result := entry(arguments)) is not NotImplemented:
                return result
        signature = signature_of(arguments)
        with _LOCK, excluded_from_working_time():
            if signature not in self.entries:
                self.entries[signature] = self._entry(signature)
                self._tried = tuple(self.entries.values())
        result = self.entries[signature](arguments)
        assert result is not NotImplemented
        return result

    def key(self, signature: Signature, processor: Processor) -> str:
        description = f"{self.function.__qualname__} {spelled(signature)}"
        return cache.key_of(self.function.__module__, description, processor)

    def compiled(self, signature: Signature, processor: Processor) -> bytes:
        check_numba()
        try:
            return _compiler.object_code(self, signature, processor).to_bytes()
        except (_numba.NumbaError, MemoryError, Unlinkable):  # the first is the kernel's own fault
            raise
        except Exception as error:  # importing or using numba's internals can fail in any way
            raise Unlinkable(f"numba {_numba.__version__} differs inside: {error!r}") from error

    def cached(self, signature: Signature) -> bytes | None:
        """Return the quickest code in the cache that this processor can run."""
        found = (cache.read(self.key(signature, processor)) for processor in runnable())
        return next(filter(None, found), None)

    def _entry(self, signature: Signature) -> _Entry:
        check_executable_memory()
        if os.environ.get("PMWED_SLP_DISPATCH") != "numba":
            try:
                return link(ObjectCode.from_bytes(self._cached_or_compiled(signature)), signature)
            except Unlinkable as error:
                warnings.warn(
                    f"with this version of numba, {self.function.__name__} is compiled anew in "
                    f"each process, as {error}. Upgrade pmwed-slp, or use an older numba",
                    stacklevel=2,
                )
        announce_compilation()
        check_numba()
        return _fallback.compiled(self, signature)

    def _cached_or_compiled(self, signature: Signature) -> bytes:
        module = self.function.__module__
        if not module.startswith("pmwed_slp."):
            return self.compiled(signature, host())
        if log := os.environ.get("PMWED_SLP_KERNEL_LOG"):  # for `ahead.manifest`
            with contextlib.suppress(OSError), open(log, "ab") as file:
                file.write(pickle.dumps((module, self.function.__qualname__, signature)))
        if stored := self.cached(signature):
            return stored
        announce_compilation()
        if not (folder := cache.own_folder()):
            return self.compiled(signature, host())
        with cache.claimed(folder, key := self.key(signature, host())):
            if not (stored := cache.read(key)):
                stored = self.compiled(signature, host())
                with contextlib.suppress(OSError):  # a full disk costs time only
                    cache.write(folder, key, stored)
        return stored


def _decorator(kind: type[Step], **options: bool) -> Callable[[_Function], _Function]:
    return cast(Any, lambda function: kind(function, **options))


kernel = _decorator(Kernel, _nrt=False)
step = _decorator(Step, _nrt=False)
inline_step = _decorator(Step, _nrt=False, forceinline=True)
allocating_kernel = _decorator(Kernel, _nrt=True)
allocating_step = _decorator(Step, _nrt=True)
# Lazy forms of numba's `intrinsic`. The second gets constant arguments as literals.
intrinsic: Callable[[Callable[..., Any]], Any] = Intrinsic
literal_intrinsic: Callable[[Callable[..., Any]], Any] = functools.partial(
    Intrinsic, prefer_literal=True
)
