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
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pmwed_slp._jit import cache
from pmwed_slp._jit.notice import announce_compilation
from pmwed_slp._jit.processors import Processor, host, runnable
from pmwed_slp._jit.signatures import Signature, signature_of, spelled

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Entry = Callable[[tuple[Any, ...]], Any]
_LOCK = threading.RLock()


class Later:
    """A module that is imported on first use, as those that only compiling needs are."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, member: str) -> Any:
        if member.startswith("__"):
            raise AttributeError(member)
        return getattr(importlib.import_module(self._name), member)


_compiler = Later("pmwed_slp._jit.compiler")


class Step:
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self.function, self.options = function, options

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self.function.__name__} is a step: only compiled code can call it")

    @property
    def _numba_type_(self) -> Any:
        """numba asks this of a global that it does not know."""
        return _compiler.type_of_step(self)


class Intrinsic(Step):
    @property
    def _numba_type_(self) -> Any:
        return _compiler.type_of_intrinsic(self)


class Kernel(Step):
    all: list["Kernel"] = []  # noqa: RUF012
    made_for: Processor | None = None  # in place of this processor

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
        with _LOCK:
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
        announce_compilation()
        return _compiler.object_code(self, signature, processor).to_bytes()

    def _entry(self, signature: Signature) -> _Entry:
        from pmwed_slp._jit.linking import ObjectCode, Unlinkable, link

        if os.environ.get("PMWED_SLP_DISPATCH") != "numba":
            try:
                return link(ObjectCode.from_bytes(self._stored(signature)), signature)
            except Unlinkable as error:
                warnings.warn(
                    f"with this version of numba, {self.function.__name__} is compiled anew in "
                    f"each process, as {error}. Upgrade pmwed-slp, or use an older numba",
                    stacklevel=2,
                )
        return _compiler.dispatched(self, signature)

    def _stored(self, signature: Signature) -> bytes:
        if not self.function.__module__.startswith("pmwed_slp."):
            return self.compiled(signature, host())
        processors = [Kernel.made_for] if Kernel.made_for else runnable()
        for processor in processors:
            if stored := cache.read(self.key(signature, processor)):
                return stored
        stored = self.compiled(signature, processors[0])
        if folder := cache.own_folder():
            with contextlib.suppress(OSError):  # a full disk costs time only
                cache.write(folder, self.key(signature, processors[0]), stored)
        return stored


def _decorator(kind: type[Step], **options: bool) -> Callable[[_Function], _Function]:
    return cast(Any, lambda function: kind(function, **options))


kernel = _decorator(Kernel, _nrt=False)
step = _decorator(Step, _nrt=False)
inline_step = _decorator(Step, _nrt=False, forceinline=True)
allocating_kernel = _decorator(Kernel, _nrt=True)
allocating_step = _decorator(Step, _nrt=True)
# These decorate what numba's `intrinsic` does. The second gets constant arguments as literals.
intrinsic: Callable[[Callable[..., Any]], Any] = Intrinsic
literal_intrinsic: Callable[[Callable[..., Any]], Any] = functools.partial(
    Intrinsic, prefer_literal=True
)
