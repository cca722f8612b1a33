"""The processors that kernels are compiled for: the host, or a level that many share."""

import functools
import os
from typing import NamedTuple

from pmwed_slp._errors import Error
from pmwed_slp._jit import llvm

_V2 = "cx16 popcnt sahf sse3 sse4.1 sse4.2 ssse3"
_V3 = f"{_V2} avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave"
_V4 = f"{_V3} avx512bw avx512cd avx512dq avx512f avx512vl"


class Processor(NamedTuple):
    name: str
    features: str  # as LLVM lists them: +avx2,-avx512f

    def has(self, feature: str) -> bool:
        return f",+{feature}," in f",{self.features},"

    def runs(self, other: "Processor") -> bool:
        return all(self.has(each[1:]) for each in other.features.split(",") if each[:1] == "+")


NATIVE = "native"  # the host's own model and features
# The quickest first.
LEVELS = {
    name: Processor(name, ",".join(f"+{feature}" for feature in features.split()))
    for name, features in {
        "x86-64-v4": _V4,
        "x86-64-v3": _V3,
        "x86-64-v2": _V2,
        "generic": "",
    }.items()
}


@functools.cache
def host() -> Processor:
    """Return this processor, or the older one that NUMBA_CPU_NAME and NUMBA_CPU_FEATURES name."""
    try:
        features = sorted(llvm.text_of("GetHostCPUFeatures").split(","))
        actual = Processor(llvm.text_of("GetHostCPUName"), ",".join(features))
    except llvm.Unlinkable:
        return LEVELS["generic"]
    name = os.environ.get("NUMBA_CPU_NAME")
    usual_features = "" if name == "generic" else actual.features
    chosen = Processor(name or actual.name, os.environ.get("NUMBA_CPU_FEATURES", usual_features))
    if actual.features and not actual.runs(chosen):
        raise Error("NUMBA_CPU_FEATURES names a feature that this processor lacks. Unset it")
    return chosen


@functools.cache
def runnable() -> list[Processor]:
    """Return the processors whose code runs here, the quickest first."""
    return [host(), *filter(host().runs, LEVELS.values())]
