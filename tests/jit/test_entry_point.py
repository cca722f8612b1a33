"""A kernel's wrapper and its results, with numba's own dispatch as the twin."""

import ctypes
import sys
import threading
from typing import NamedTuple

import numpy as np
import pytest
from llvmlite import binding

from pmwed_slp._jit import words
from pmwed_slp._jit.buffers import BufferFull, need_capacity
from pmwed_slp._jit.decorators import Kernel, allocating_kernel, kernel, step
from pmwed_slp._jit.variants import variant, varying
from pmwed_slp._jit.vectors import lanes_equal, load

pytestmark = pytest.mark.dependencies

ROW = np.dtype([("wide", np.int64), ("narrow", np.int16)])


class Pair(NamedTuple):
    values: np.ndarray
    factor: int


class Other(NamedTuple):
    values: np.ndarray
    factor: int


@step
def scaled(pair, at):
    return pair.values[at] * pair.factor


@kernel
def mixed(pair, rows, grid, share, flag, letters):
    total = 0
    for at in range(len(pair.values)):
        total += scaled(pair, at) + rows[at].narrow + grid[at, 1]
        rows[at].wide = total
    equal = lanes_equal(load(letters, 0), load(letters, 1))
    return total, total * share, not flag, (np.uint64(total) | np.uint64(1 << 63), equal)


@allocating_kernel
def grown(count):
    return Pair(np.arange(count), count), np.ones((count, 2), np.uint8)


@kernel
def last(pair, flag, share):
    need_capacity(1, len(pair.values))
    if pair.factor < 0:
        raise ValueError("negative", 7)
    return pair.values[-1] * pair.factor * share + flag


@varying
@step
def weight(pair, extra=1):
    return pair.factor + extra


@variant(weight, Other)
@step
def negative_weight(pair, extra=1):
    return -pair.factor - extra


@kernel
def weights(pair, other):
    return weight(pair), weight(other, extra=2), words.trailing_zeros(words.mix(0, 0) << 63)


def twin_of(original):
    return Kernel(original.function, **original.options)


@pytest.fixture
def dispatched(monkeypatch):
    def call(twin, *arguments):
        with monkeypatch.context() as patch:
            patch.setenv("PMWED_SLP_DISPATCH", "numba")
            return twin(*arguments)

    return call


def test_arguments_and_results_pass_as_in_numba(dispatched):
    rng, twin = np.random.default_rng(1), twin_of(mixed)
    for size in (2, 7, 100):
        pair = Pair(rng.integers(-(10**9), 10**9, size), int(rng.integers(-9, 9)))
        ours, grid = np.zeros(size, ROW), rng.integers(0, 99, (size, 6), np.int32)[:, ::2]
        ours["narrow"] = rng.integers(-999, 999, size)
        theirs, rest = ours.copy(), (0.25, size == 7, rng.integers(0, 2, 65, np.uint8))
        results = mixed(pair, ours, grid, *rest), dispatched(twin, pair, theirs, grid, *rest)
        assert repr(results[0]) == repr(results[1])
        assert ours["wide"].any() and np.array_equal(ours, theirs)


def test_arrays_come_back_as_in_numba(dispatched):
    twin = twin_of(grown)
    for count in (0, 5):
        ours = grown(count)
        assert repr(ours) == repr(dispatched(twin, count))
        assert ours[0].values.flags.writeable


def test_variants_and_steps_of_other_modules_work_as_in_numba(dispatched):
    pairs = Pair(np.arange(1), 5), Other(np.arange(1), 7)
    assert weights(*pairs) == dispatched(twin_of(weights), *pairs)
    assert weights(*pairs)[:2] == (6, -9)


def test_exceptions_keep_their_class_and_arguments():
    with pytest.raises(BufferFull):
        last(Pair(np.arange(0), 1), True, 1.0)
    with pytest.raises(ValueError) as raised:
        last(Pair(np.arange(3), -1), True, 1.0)
    assert raised.value.args == ("negative", 7)


def read_only(array):
    array.flags.writeable = False
    return array


GOOD = Pair(np.arange(4), 2)
ARRAYS_OF_OTHER_KINDS = [
    *(np.arange(4, dtype=dtype) for dtype in ("i4", "u8", "f8", ">i8")),
    np.arange(4).reshape(2, 2),
    np.arange(8)[::2],
    read_only(np.arange(4)),
    np.zeros(33, np.uint8)[1:].view(np.int64),
    np.ma.array([1, 2]),
    [0, 1],
    None,
]


def test_the_wrapper_refuses_every_other_signature():
    fresh = twin_of(last)
    assert fresh(GOOD, True, 0.5) == 4
    [entry] = fresh.entries.values()
    assert entry((GOOD._replace(factor=np.int8(2)), np.True_, np.float64(0.5))) == 4
    pairs = [GOOD._replace(values=values) for values in ARRAYS_OF_OTHER_KINDS]
    pairs += [GOOD._replace(factor=factor) for factor in (2.0, True, 1 << 63, "2")]
    others = [(pair, True, 0.5) for pair in (*pairs, tuple(GOOD), Other(*GOOD))]
    others += [
        (GOOD, 1, 0.5),
        (GOOD, True, 1),
        (GOOD, True, "x"),
        (GOOD, True),
        (GOOD, True, 0.5, 0),
    ]
    assert [arguments for arguments in others if entry(arguments) is not NotImplemented] == []


def test_another_signature_gets_its_own_code_or_an_error():
    assert last(GOOD, False, 1.0) == last(Pair(np.arange(4, dtype=np.int32), 2), False, 1.0) == 6
    with pytest.raises(TypeError, match="not list"):
        last(GOOD._replace(values=[1]), False, 1.0)
    with pytest.raises(OverflowError):
        last(GOOD._replace(factor=1 << 63), False, 1.0)
    with pytest.raises(TypeError, match="only compiled code"):
        scaled(GOOD, 0)


def test_calls_leave_no_references_behind():
    last(GOOD, True, 1.0)
    watched = GOOD, GOOD.values, GOOD.values.dtype
    before = [sys.getrefcount(each) for each in watched]
    for _ in range(100):
        last(GOOD, True, 1.0)
    assert [sys.getrefcount(each) for each in watched] == before


@kernel
def churn(flags, rounds):
    """The index is one that LLVM cannot foresee, so the flag is read anew in each round."""
    state = 1
    for _ in range(rounds):
        state = state * 6364136223846793005 + 1
        flags[1 + (state >> 60 & 1)] = 1
        if flags[flags[3]]:
            return True
    return False


def test_python_runs_while_a_kernel_does():
    flags = np.zeros(4, np.int64)
    churn(flags, 0)

    def answer():
        while not flags[1]:
            pass
        flags[0] = 1

    (thread := threading.Thread(target=answer)).start()
    assert churn(flags, 1 << 34)
    thread.join()


def test_an_llvmlite_that_differs_falls_back_on_numba(monkeypatch):
    function = binding.ffi.lib.LLVMPY_CreateObjectFile
    monkeypatch.setattr(function, "argtypes", [ctypes.c_char_p])
    with pytest.warns(UserWarning, match="compiled anew in each process.*CreateObjectFile"):
        assert twin_of(last)(GOOD, True, 0.5) == 4
