"""Checks that this system can run kernels at all, each with an error that says what to do."""

import ctypes
import functools
import importlib
import mmap
import os

from pmwed_slp._errors import Error
from pmwed_slp._threads import import_with_fork_lock


@functools.cache
def check_executable_memory() -> None:
    """Make a written page executable, as LLVM will. LLVM ignores a refusal, and then crashes."""
    protect = ctypes.CDLL(None, use_errno=True).mprotect
    protect.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
    with mmap.mmap(-1, mmap.PAGESIZE, flags=mmap.MAP_PRIVATE) as page:
        page[0] = 1
        address = ctypes.addressof(ctypes.c_char.from_buffer(page))
        if protect(address, mmap.PAGESIZE, mmap.PROT_READ | mmap.PROT_EXEC):
            raise Error(
                f"this system forbids executable memory ({os.strerror(ctypes.get_errno())}), "
                "which the compiled kernels need. Allow it for Python: see SELinux's execmem, "
                "or systemd's MemoryDenyWriteExecute"
            )


def check_numba() -> None:
    """Import numba, which refuses some values of its variables and some versions of NumPy."""
    check_executable_memory()
    import_with_fork_lock("logging")  # numba logs while it compiles
    try:
        importlib.import_module("numba")
    except MemoryError:
        raise
    except Exception as error:
        names = sorted(name for name in os.environ if name.startswith("NUMBA_"))
        remedy = f"Unset {', '.join(names)}, or install" if names else "Install"
        raise Error(f"numba cannot be imported: {error}\n{remedy} numba again") from error
