"""The numba decorators. All compiled code is serial and releases the GIL.

`kernel` is called from Python, and cached. `step` is called only by compiled code, and compiles
faster for having no Python wrapper. Neither counts references, so handing arrays around is free,
but neither can allocate or return an array: the caller brings the buffers. The `allocating_`
forms can, for code that is not hot per letter.
"""

import contextlib
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import config, types
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from pmwed_slp._jit.cache import module_folder
from pmwed_slp._jit.notice import announce_compilation

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CONFIG_LOCK = threading.Lock()


class _Cache(FunctionCache):
    """A cache whose failures cost time only: a damaged entry or a full disk is a miss."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # numba would first import all that compiling needs, which takes longer than a search.
            rtsys.initialize(target_context)
            compiled = self._load_overload(sig, target_context)
        except Exception:
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None:
            announce_compilation()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


class _Kernel(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise every constant argument compiles its own copy of the callee.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def use_cache(self) -> None:
        folder = module_folder(self.py_func.__module__, f"boundscheck={config.BOUNDSCHECK}")
        if folder is None:
            return
        with _CONFIG_LOCK:
            theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
            try:
                self._cache = _Cache(self.py_func)
            except RuntimeError:  # numba found no folder that it can write
                pass
            finally:
                config.CACHE_DIR = theirs


class _Step(_Kernel):
    def __call__(self, *args: Any) -> None:
        raise TypeError(f"{self.py_func.__name__} is a step: only compiled code can call it")

    def compile(self, sig: Any) -> Any:
        announce_compilation()
        return super().compile(sig)


def _decorator(*, entry: bool, **extra: bool) -> Callable[[_Function], _Function]:
    options = {
        "nopython": True,
        "nogil": entry,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": not entry,
        "forceinline": False,
        **extra,
    }

    def decorate(function: _Function) -> _Function:
        dispatcher = (_Kernel if entry else _Step)(function, locals={}, targetoptions=dict(options))
        if entry:
            dispatcher.use_cache()
        return cast(_Function, dispatcher)

    return decorate


kernel = _decorator(entry=True, _nrt=False)
step = _decorator(entry=False, _nrt=False)
inline_step = _decorator(entry=False, _nrt=False, forceinline=True)
allocating_kernel = _decorator(entry=True, _nrt=True)
allocating_step = _decorator(entry=False, _nrt=True)
