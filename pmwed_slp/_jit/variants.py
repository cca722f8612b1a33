"""Steps with several bodies, of which one is chosen by argument type when the caller is compiled.

`@varying` marks a step, and `@variant(step, Metric)` gives it a second body. That body is used if
any argument contains a `Metric` tuple, however deeply. So a general algorithm neither imports nor
compiles its special cases. A kernel that uses variants must lie in a module that imports them,
since its cache key covers only the modules that it imports.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from pmwed_slp._jit.decorators import Kernel, Step

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Varying(Step):
    def __init__(self, usual: Step) -> None:
        super().__init__(usual.function, **usual.options)
        self.usual, self.variants = usual, dict[type, Step]()

    def bodies(self) -> list[Step]:
        return [self.usual, *self.variants.values()]

    def body_for(self, types: Any) -> Step:
        bodies = (body for kind, body in self.variants.items() if _contains(types, kind))
        return next(bodies, self.usual)


class _VaryingKernel(Varying, Kernel):
    """Python can call its usual body."""


def _contains(types: Any, kind: type) -> bool:
    """Tell whether any of numba's types is the named tuple `kind`, or has it as a member."""
    return any(
        getattr(each, "instance_class", None) is kind or _contains(getattr(each, "types", ()), kind)
        for each in types
    )


def varying(body: _Function) -> _Function:
    kind = _VaryingKernel if isinstance(body, Kernel) else Varying
    return cast(_Function, kind(cast(Step, body)))


def usual(function: _Function) -> _Function:
    return cast(Any, function).usual


def variant(function: _Function, kind: type) -> Callable[[Any], Any]:
    return lambda body: cast(Any, function).variants.setdefault(kind, body)
