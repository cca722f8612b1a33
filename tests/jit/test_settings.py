"""Compiling under numba's variables, and while another thread forks."""

import subprocess
import sys

import pytest
from command import ENVIRONMENT

pytestmark = pytest.mark.processes

KERNELS = """
import numpy as np, pmwed_slp as pw
from pmwed_slp._jit.decorators import allocating_kernel, kernel

@allocating_kernel
def largest(count):
    return np.sort(np.arange(count) % 7)[-1]

@kernel
def doubled(number):
    return max(number, 0) * 2
"""
REPORT = """
try:
    result = largest(20)
    import numba
    print(result, numba.config.DISABLE_JIT)
except pw.Error as error:
    print(error)
"""
FORK_WHILE_COMPILING = """
import os, signal, threading
from numba.core import event

compiling, forked = threading.Event(), threading.Event()

class Pause(event.Listener):
    def on_start(self, _):
        if not compiling.is_set():
            compiling.set()
            forked.wait(0.5)

    def on_end(self, _):
        pass

event.register("numba:run_pass", Pause())
threading.Thread(target=largest, args=(20,)).start()
compiling.wait()
if not os.fork():
    signal.alarm(120)
    os._exit(doubled(4) + largest(20))
forked.set()
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


def output_with(script, **variables):
    line = [sys.executable, "-c", KERNELS + script]
    return subprocess.check_output(line, env=ENVIRONMENT | variables, text=True, timeout=120)


@pytest.mark.dependencies
def test_settings_for_debugging_leave_kernels_alone_and_stay_set():
    names = "DISABLE_JIT DEBUG DEBUG_JIT DEBUG_NRT DEBUGINFO DUMP_IR DUMP_ANNOTATION".split()
    variables = {f"NUMBA_{name}": "1" for name in names} | {"NUMBA_DEBUG_PRINT_AFTER": "all"}
    assert output_with(REPORT, NUMBA_OPT="0", **variables) == "6 1\n"


@pytest.mark.parametrize(
    "name, value", [("NUMBA_NUM_THREADS", "0"), ("NUMBA_CPU_FEATURES", "+unheard-of")]
)
def test_a_setting_that_cannot_work_is_named(name, value):
    assert name in output_with(REPORT, **{name: value})


def test_a_child_forked_during_a_compilation_can_compile():
    assert output_with(FORK_WHILE_COMPILING) == "14\n"
