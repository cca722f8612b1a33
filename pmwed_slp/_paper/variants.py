"""Steps that have a second body for another kind of matrix, chosen when their caller is compiled.

A variant is taken if any argument holds a tuple of its class, however deeply. So the general
algorithm neither imports nor compiles what only integer metrics need. A kernel that is to take
variants must lie in a module that imports them, since that is what its cache key covers.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from pmwed_slp._jit.decorators import Kernel, Later, Step

_Function = TypeVar("_Function", bound=Callable[..., Any])
_types = Later("numba.core.types")


class _Varying(Step):
    """It stands to numba as the dispatcher of whichever body suits a call."""

    is_compiling = False

    def __init__(self, usual: Step) -> None:
        super().__init__(usual.function, **usual.options)
        self.usual, self.variants = usual, dict[type, Step]()

    @property
    def _numba_type_(self) -> Any:
        return _types.Dispatcher(self)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return self._dispatcher(arguments).get_call_template(arguments, keywords)

    def get_overload(self, arguments: Any) -> Any:
        return self._dispatcher(arguments).get_overload(arguments)

    def _dispatcher(self, arguments: Any) -> Any:
        bodies = (body for kind, body in self.variants.items() if _hold(arguments, kind))
        return next(bodies, self.usual)._numba_type_.dispatcher


class _VaryingKernel(_Varying, Kernel):
    """Python can call its usual body."""


def _hold(types: Any, kind: type) -> bool:
    return any(
        getattr(each, "instance_class", None) is kind or _hold(getattr(each, "types", ()), kind)
        for each in types
    )


def varying(body: _Function) -> _Function:
    kind = _VaryingKernel if isinstance(body, Kernel) else _Varying
    return cast(_Function, kind(cast(Step, body)))


def usual(function: _Function) -> _Function:
    return cast(Any, function).usual


def variant(function: _Function, kind: type) -> Callable[[Any], Any]:
    return lambda body: cast(Any, function).variants.setdefault(kind, body)
