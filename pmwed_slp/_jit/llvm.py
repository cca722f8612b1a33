"""The few functions of llvmlite's library that running kernels needs, called through ctypes.

Importing `llvmlite.binding` would take a tenth of a short command. These functions are not its
public interface, so `compiler` has them compared with llvmlite's own declarations before it makes
any code. Their LLVM context is not numba's, and they hold the GIL, so they need no lock.
"""

import ctypes
import functools
import os
from ctypes import byref, c_bool, c_char_p, c_int, c_size_t, c_uint64, c_void_p
from typing import Any

_PREFIX = "LLVMPY_"
_TEXT, _HANDLE = c_char_p, c_void_p
_OUT = ctypes.POINTER(c_char_p)
_DECLARED: dict[str, tuple[Any, ...]] = {  # the result, and then the arguments
    "GetProcessTriple": (c_int, _OUT),
    "GetHostCPUName": (c_int, _OUT),
    "GetHostCPUFeatures": (c_int, _OUT),
    "InitializeNativeTarget": (c_int,),
    "InitializeNativeAsmPrinter": (c_int,),
    "GetTargetFromTriple": (_HANDLE, _TEXT, _OUT),
    "CreateTargetMachine": (
        *(_HANDLE, _HANDLE, _TEXT, _TEXT, _TEXT, c_int),
        *(_TEXT, _TEXT, c_int, c_int, _TEXT),
    ),
    "ContextCreate": (_HANDLE, c_bool),  # only llvmlite 0.44 reads the flag; others ignore it
    "ParseAssembly": (_HANDLE, _HANDLE, _TEXT, _OUT),
    "CreateMCJITCompiler": (_HANDLE, _HANDLE, _HANDLE, c_bool, _OUT),
    "CreateObjectFile": (_HANDLE, _TEXT, c_size_t),
    "MCJITAddObjectFile": (c_int, _HANDLE, _HANDLE),
    "FinalizeObject": (c_int, _HANDLE),
    "GetFunctionAddress": (c_uint64, _HANDLE, _TEXT),
    "SearchAddressOfSymbol": (_HANDLE, _TEXT),
    "AddSymbol": (c_int, _TEXT, _HANDLE),
}


class Unlinkable(Exception):
    """Our loader cannot work with this version of numba, llvmlite or NumPy."""


def call(name: str, *arguments: Any) -> Any:
    return _function(name)(*arguments)


def text_of(name: str) -> str:
    """Call a function that answers with a string."""
    call(name, byref(answer := c_char_p()))
    return (answer.value or b"").decode()


@functools.cache
def engine() -> int:
    """Return the linker that all kernels share."""
    call("InitializeNativeTarget")
    call("InitializeNativeAsmPrinter")
    triple = text_of("GetProcessTriple").encode()
    settings = b"", b"", 2, b"default", b"jitdefault", False, True, b""
    machine = call("CreateTargetMachine", _create("GetTargetFromTriple", triple), triple, *settings)
    empty = _create("ParseAssembly", call("ContextCreate", False), b"")
    is_arm = triple.startswith((b"aarch64", b"arm64"))  # which needs llvmlite's memory manager
    return _create("CreateMCJITCompiler", empty, machine, is_arm)


def check_declarations(theirs: Any) -> None:
    """Raise Unlinkable unless llvmlite declares arguments and results of the same sizes as ours."""
    for name, ours in _DECLARED.items():
        function = getattr(theirs, _PREFIX + name)
        stated = function.restype, *(function.argtypes or ())
        if name == "ContextCreate" and len(stated) == 1:
            ours = ours[:1]
        if list(map(ctypes.sizeof, stated)) != list(map(ctypes.sizeof, ours)):
            raise Unlinkable(f"llvmlite has changed its function {name}")


def _create(name: str, *arguments: Any) -> int:
    if not (handle := call(name, *arguments, byref(fault := c_char_p()))):
        raise Unlinkable(f"LLVM fails in {name}: {fault.value!r}")
    return handle


@functools.cache
def _function(name: str) -> Any:
    try:
        return ctypes.PYFUNCTYPE(*_DECLARED[name])((_PREFIX + name, _library()))
    except (AttributeError, ImportError, OSError) as error:
        raise Unlinkable(f"llvmlite differs inside: {error}") from error


@functools.cache
def _library() -> ctypes.PyDLL:
    import llvmlite.utils

    folder = os.path.join(os.path.dirname(llvmlite.__file__), "binding")
    return ctypes.PyDLL(os.path.join(folder, llvmlite.utils.get_library_name()))
