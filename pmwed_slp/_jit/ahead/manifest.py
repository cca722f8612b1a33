"""The signatures with which kernels are called, as `make kernels` has recorded them in a file.

A signature follows from the callers, so only running them tells it. The file lists the calls of a
plain `build` and `search` in their order, and then all others. Tuples and row types are defined
once, and named after a hash of their definition.
"""

import hashlib
import importlib
import json
import pickle
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._jit.decorators import Kernel
from pmwed_slp._jit.signatures import ARRAY_FLAGS, ArrayOf, Signature, TupleOf

PATH = Path(__file__).with_name("kernels.json")
LOG_VARIABLE = "PMWED_SLP_KERNEL_LOG"  # names a file in which kernels note their signatures
OTHERS = "others"
_PACKAGE = "pmwed_slp."
_SCALARS = {kind.__name__: kind for kind in (bool, int, float)}


class Stale(Exception):
    """The code has changed since a call was recorded."""


class Manifest(NamedTuple):
    calls: dict[str, list[str]]  # by command; each is a kernel's name and its arguments' types
    types: dict[str, list[Any]]

    @classmethod
    def read(cls, path: Path = PATH) -> "Manifest":
        return cls(**json.loads(path.read_bytes()))

    def write(self, path: Path = PATH) -> None:
        """Leave out the types that nothing uses. One line per entry keeps changes readable."""
        names = sorted({name for call in self.all_calls() for name in self._used(call.split())})
        types = ",\n".join(f"{json.dumps(name)}: {json.dumps(self.types[name])}" for name in names)
        calls = json.dumps(self.calls, indent=0)
        path.write_text(f'{{"calls": {calls},\n"types": {{\n{types}\n}}}}\n')

    def all_calls(self, groups: Iterable[str] | None = None) -> list[str]:
        listed = (self.calls.get(group, []) for group in groups or self.calls)
        return list(dict.fromkeys(call for calls in listed for call in calls))

    def logged(self, log: Path) -> list[str]:
        """Return the calls that kernels have noted in a file, and take in their types."""
        calls = []
        with open(log, "rb") as file:
            while file.peek():
                module, name, signature = pickle.load(file)
                arguments = (self._name_of(member) for member in signature.members)
                calls.append(" ".join([f"{module.removeprefix(_PACKAGE)}:{name}", *arguments]))
        return list(dict.fromkeys(calls))

    def resolved(self, call: str) -> tuple[Kernel, Signature]:
        name, *arguments = call.split()
        kernel = _member(name)
        if not isinstance(kernel, Kernel) or kernel.function.__code__.co_argcount != len(arguments):
            raise Stale(f"{name} has changed")
        return kernel, TupleOf(tuple, tuple(map(self._signature, arguments)))

    def _used(self, words: Iterable[Any]) -> Iterator[str]:
        for name in (str(word).split("[")[0] for word in words):
            if name in self.types:
                yield from (name, *self._used(self.types[name]))

    def _name_of(self, signature: Signature) -> str:
        if isinstance(signature, TupleOf):
            kind = signature.kind
            home = f"{kind.__module__.removeprefix(_PACKAGE)}:{kind.__qualname__}"
            members = map(self._name_of, signature.members)
            return self._defined(kind.__name__, ["" if kind is tuple else home, *members])
        if isinstance(signature, ArrayOf):
            dtype, dimensions, flags = signature
            element = self._defined("rows", dtype.descr) if dtype.names else dtype.name
            return f"{element}[{dimensions}{'' if flags == ARRAY_FLAGS else f',{flags:#x}'}]"
        return signature.__name__

    def _defined(self, stem: str, definition: list[Any]) -> str:
        text = json.dumps(definition)
        name = f"{stem}#{hashlib.sha256(text.encode()).hexdigest()[:6]}"
        self.types[name] = json.loads(text)
        return name

    def _signature(self, name: str) -> Signature:
        if name in _SCALARS:
            return _SCALARS[name]
        if name.endswith("]"):
            element, form = name[:-1].split("[")
            dimensions, *flags = (int(number, 0) for number in form.split(","))
            return ArrayOf(_dtype(element, self.types), dimensions, (*flags, ARRAY_FLAGS)[0])
        home, *members = self.types[name]
        kind = _member(home) if home else tuple
        if home and len(getattr(kind, "_fields", ())) != len(members):
            raise Stale(f"{home} has changed")
        return TupleOf(kind, tuple(map(self._signature, members)))


def _dtype(element: str, types: Mapping[str, list[Any]]) -> np.dtype[Any]:
    if element not in types:
        return np.dtype(element)
    fields: Any = [(*field[:2], *map(tuple, field[2:])) for field in types[element]]
    return np.lib.format.descr_to_dtype(fields)


def _member(home: str) -> Any:
    module, name = home.split(":")
    try:
        return getattr(importlib.import_module(_PACKAGE + module), name)
    except (ImportError, AttributeError):
        raise Stale(f"{home} is gone") from None
