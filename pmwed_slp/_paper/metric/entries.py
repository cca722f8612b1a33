"""The kernels of the engine metric: the general ones, compiled with the variants for metrics.

Both take an allowance whose costs are a metric on all letters, and bring the tables themselves.
"""

from collections.abc import Callable
from typing import Any

from pmwed_slp._arrays import Rows
from pmwed_slp._jit.buffers import with_growing_buffers
from pmwed_slp._jit.decorators import allocating_kernel
from pmwed_slp._paper.ferns import listing
from pmwed_slp._paper.ferns.weights import Allowance
from pmwed_slp._paper.metric import ferns, marking  # noqa: F401
from pmwed_slp._paper.metric.allowance import with_metric
from pmwed_slp._paper.periodic import passes
from pmwed_slp._paper.periodic.passes import Periodic
from pmwed_slp._paper.views import Reader, View


def list_hits(
    reader: Reader, allowance: Allowance, pattern: View, windows: Rows, report: int
) -> Rows:
    return _with_tables(_list_hits, reader, allowance, pattern, windows, report)


def match_periodic(reader: Reader, allowance: Allowance, pattern: Periodic, windows: Rows) -> Rows:
    return _with_tables(_match_periodic, reader, allowance, pattern, windows)


def _with_tables(
    run: Callable[..., Rows], reader: Reader, allowance: Allowance, *rest: Any
) -> Rows:
    return with_growing_buffers(lambda room: run(reader, with_metric(allowance, room), *rest), 1)


@allocating_kernel
def _list_hits(
    reader: Reader, allowance: Allowance, pattern: View, windows: Rows, report: int
) -> Rows:
    return listing.list_hits(reader, allowance, pattern, windows, report)


@allocating_kernel
def _match_periodic(reader: Reader, allowance: Allowance, pattern: Periodic, windows: Rows) -> Rows:
    return passes.match_periodic(reader, allowance, pattern, windows)
