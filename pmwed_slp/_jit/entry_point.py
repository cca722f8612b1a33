"""A kernel's wrapper: LLVM IR that checks Python's arguments, calls it, and boxes its result.

    PyObject *entry_point(PyObject *objects, PyObject *arguments)

`objects` holds a function that raises a pickled exception, NotImplemented, None, and then
`expected_objects`. Kernels check nothing, so each argument's class, dtype, dimensions, layout and
writability are checked here. If one differs, the result is NotImplemented.
"""

import ctypes
import itertools
import pickle
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.numpy_support import as_dtype

from pmwed_slp._jit.llvm import Unlinkable
from pmwed_slp._jit.numba_setup import numba_type
from pmwed_slp._jit.signatures import ARRAY_FLAGS, ArrayOf, Signature, TupleOf

ENTRY_POINT = "entry_point"
_RAISE, _NOT_IMPLEMENTED, _NONE, _FIRST_EXPECTED = range(4)
_EQUAL = 2  # Py_EQ
_INT, _LONG, _OBJECT = ir.IntType(32), ir.IntType(64), ir.IntType(8).as_pointer()
_UNKNOWN_FAILURE = pickle.dumps((RuntimeError, ("a kernel failed",)))


class _ArrayObject(ctypes.Structure):
    """PyArrayObject, whose beginning NumPy keeps stable."""

    _fields_ = (
        ("head", ctypes.c_char * (object.__basicsize__ - 8)),
        *((name, ctypes.c_void_p) for name in ("type", "data")),
        ("dimensions", ctypes.c_int),
        *((name, ctypes.c_void_p) for name in ("shape", "strides", "base", "dtype")),
        ("flags", ctypes.c_int),
    )


def form_of(kind: Any) -> Any:
    """Return what `linking` needs to finish a result of this type, or None if that is nothing."""
    if isinstance(kind, types.Array):
        return as_dtype(kind.dtype)
    if isinstance(kind, types.BaseTuple):
        forms, named = list(map(form_of, kind)), getattr(kind, "instance_class", tuple)
        if named is not tuple or any(form is not None for form in forms):
            return named, forms
    return None


def entry_module(compiled: Any, signature: Signature) -> Any:
    probe = np.zeros((2, 3))
    seen = _ArrayObject.from_address(id(probe))
    if (seen.type, seen.dtype, seen.flags) != (id(np.ndarray), id(probe.dtype), probe.flags.num):
        raise Unlinkable("NumPy lays its arrays out in an unknown way")
    assert isinstance(signature, TupleOf)
    return _WrapperBuilder(compiled).build(signature)


class _WrapperBuilder:
    def __init__(self, compiled: Any) -> None:
        self._compiled, self._context = compiled, compiled.target_context
        self._module = self._context.create_module("entry")
        kind = ir.FunctionType(_OBJECT, [_OBJECT, _OBJECT])
        self._function = ir.Function(self._module, kind, ENTRY_POINT)
        self._builder = ir.IRBuilder(self._function.append_basic_block())
        self._mismatch = self._function.append_basic_block()
        self._expected = itertools.count(_FIRST_EXPECTED)

    def build(self, signature: TupleOf) -> Any:
        builder, context, compiled = self._builder, self._context, self._compiled
        with builder.goto_block(self._mismatch):
            self._call("PyErr_Clear", ir.VoidType())
            builder.ret(self._new_reference(_NOT_IMPLEMENTED))
        arguments = self._members(signature, self._function.args[1])
        callee = context.declare_function(self._module, compiled.fndesc)
        result_type = compiled.signature.return_type
        thread = self._call("PyEval_SaveThread", _OBJECT)
        status, result = context.call_conv.call_function(
            builder, callee, result_type, compiled.signature.args, arguments, attrs=("noinline",)
        )
        self._call("PyEval_RestoreThread", ir.VoidType(), thread)
        with builder.if_then(status.is_error, likely=False):
            self._fail(status)
        boxed = self._boxed(result_type, result)
        if context.enable_nrt:
            context.nrt.decref(builder, result_type, result)
        builder.ret(boxed)
        return self._module

    def _call(self, name: str, result: Any, *arguments: Any) -> Any:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(self._module, kind, name)
        return self._builder.call(function, arguments)

    def _object(self, number: int) -> Any:
        return self._call("PyTuple_GetItem", _OBJECT, self._function.args[0], _LONG(number))

    def _new_reference(self, number: int) -> Any:
        self._call("Py_IncRef", ir.VoidType(), value := self._object(number))
        return value

    def _field(self, value: Any, name: str, kind: Any) -> Any:
        address = self._builder.gep(value, [_LONG(getattr(_ArrayObject, name).offset)])
        return self._builder.load(self._builder.bitcast(address, kind.as_pointer()))

    def _require(self, left: Any, right: Any, relation: str = "==") -> None:
        passed = self._function.append_basic_block()
        holds = self._builder.icmp_unsigned(relation, left, right)
        self._builder.cbranch(holds, passed, self._mismatch)
        self._builder.position_at_end(passed)

    def _is_of_expected_class(self, value: Any) -> Any:
        expected = self._object(next(self._expected))
        return self._builder.icmp_unsigned("==", self._field(value, "type", _OBJECT), expected)

    def _members(self, signature: TupleOf, value: Any) -> list[Any]:
        self._require(self._is_of_expected_class(value), cgutils.true_bit)
        self._require(self._call("PyTuple_Size", _LONG, value), _LONG(len(signature.members)))
        return [
            self._unboxed(member, self._call("PyTuple_GetItem", _OBJECT, value, _LONG(number)))
            for number, member in enumerate(signature.members)
        ]

    def _unboxed(self, signature: Signature, value: Any) -> Any:
        builder = self._builder
        if isinstance(signature, TupleOf):
            members = self._members(signature, value)
            return self._context.make_tuple(builder, numba_type(signature), members)
        if isinstance(signature, ArrayOf):
            return self._array(signature, value)
        if signature is float:
            self._require(self._call("PyIndex_Check", _INT, value), _INT(0))
            number = self._call("PyFloat_AsDouble", ir.DoubleType(), value)
        else:
            is_bool = builder.or_(*(self._is_of_expected_class(value) for _ in range(2)))
            self._require(is_bool, cgutils.bool_t(signature is bool))
            if signature is bool:
                return builder.trunc(self._call("PyObject_IsTrue", _INT, value), cgutils.bool_t)
            number = self._call("PyLong_AsLongLong", _LONG, value)
        self._require(self._call("PyErr_Occurred", _OBJECT), _OBJECT(None))
        return number

    def _array(self, signature: ArrayOf, value: Any) -> Any:
        builder, kind = self._builder, numba_type(signature)
        self._require(self._is_of_expected_class(value), cgutils.true_bit)
        dtypes = self._field(value, "dtype", _OBJECT), self._object(next(self._expected))
        self._require(self._call("PyObject_RichCompareBool", _INT, *dtypes, _INT(_EQUAL)), _INT(1))
        self._require(self._field(value, "dimensions", _INT), _INT(signature.dimensions))
        flags = builder.and_(self._field(value, "flags", _INT), _INT(ARRAY_FLAGS))
        self._require(flags, _INT(signature.flags))
        per_dimension = ir.ArrayType(_LONG, signature.dimensions).as_pointer()
        array = self._context.make_array(kind)(self._context, builder)
        self._context.populate_array(
            array,
            data=self._field(value, "data", array.data.type),
            shape=builder.load(self._field(value, "shape", per_dimension)),
            strides=builder.load(self._field(value, "strides", per_dimension)),
            itemsize=_LONG(signature.dtype.itemsize),
            meminfo=None,
        )
        return array._getvalue()

    def _boxed(self, kind: Any, value: Any) -> Any:
        builder, context = self._builder, self._context
        if kind == types.none:
            return self._new_reference(_NONE)
        if isinstance(kind, types.Boolean):
            return self._call("PyBool_FromLong", _OBJECT, builder.zext(value, _LONG))
        if isinstance(kind, types.Integer):
            name = "PyLong_FromLongLong" if kind.signed else "PyLong_FromUnsignedLongLong"
            return self._call(name, _OBJECT, context.cast(builder, value, kind, types.int64))
        if isinstance(kind, types.Float):
            return self._call(
                "PyFloat_FromDouble", _OBJECT, context.cast(builder, value, kind, types.float64)
            )
        if isinstance(kind, types.BaseTuple):
            members = cgutils.unpack_tuple(builder, value, len(kind))
            return self._tuple(list(map(self._boxed, kind, members)))
        if isinstance(kind, types.Array) and kind.layout == "C":  # as a copy
            array = context.make_array(kind)(context, builder, value)
            data = builder.bitcast(array.data, _OBJECT), builder.mul(array.nitems, array.itemsize)
            shape = cgutils.unpack_tuple(builder, array.shape)
            content = self._call("PyByteArray_FromStringAndSize", _OBJECT, *data)
            return self._tuple([content, *(self._boxed(types.int64, size) for size in shape)])
        raise Unlinkable(f"it returns {kind}")

    def _tuple(self, members: list[Any]) -> Any:
        made = self._call("PyTuple_New", _OBJECT, _LONG(len(members)))
        for number, member in enumerate(members):
            self._call("PyTuple_SetItem", _INT, made, _LONG(number), member)
        return made

    def _fail(self, status: Any) -> None:
        """numba pickles a constant exception into the code. Have Python raise it."""
        builder = self._builder
        with builder.if_then(status.is_user_exc):
            exception = builder.load(status.excinfoptr)
            size = builder.zext(builder.extract_value(exception, 1), _LONG)
            self._raise(builder.extract_value(exception, 0), size)
        unknown = self._context.insert_const_bytes(self._module, _UNKNOWN_FAILURE)
        self._raise(unknown, _LONG(len(_UNKNOWN_FAILURE)))

    def _raise(self, pickled: Any, size: Any) -> None:
        arguments = self._tuple([self._call("PyBytes_FromStringAndSize", _OBJECT, pickled, size)])
        self._call("PyObject_CallObject", _OBJECT, self._object(_RAISE), arguments)
        self._call("Py_DecRef", ir.VoidType(), arguments)
        self._builder.ret(_OBJECT(None))
