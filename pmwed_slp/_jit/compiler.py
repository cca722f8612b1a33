"""From a kernel to object code. numba types and lowers each function, and LLVM does the rest.

numba would optimise and assemble every step by itself, and again within each caller. Here steps
stay LLVM IR, and each kernel is optimised once, as a whole, for the processor that is asked for.
"""

import functools
import hashlib
import pickle
from collections.abc import Iterator
from typing import Any

from llvmlite import binding
from numba import types
from numba.core import codegen, compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from pmwed_slp._jit.entry_point import ENTRY_POINT, entry_module, form_of
from pmwed_slp._jit.linking import ObjectCode
from pmwed_slp._jit.llvm import Unlinkable, check_declarations
from pmwed_slp._jit.numba_setup import compiling_for, numba_type, target
from pmwed_slp._jit.processors import Processor
from pmwed_slp._jit.signatures import Signature, TupleOf
from pmwed_slp._jit.variants import Varying

# These passes of numba serve features that no kernel uses. Skipping them saves compile time.
_UNUSED_PASSES = {
    *("with_lifting", "nopython_rewrites"),
    *("find_literally", "literal_unroll"),
    *("LiteralPropagation", "Rewrite dynamic raises", "dump_parfor_diagnostics"),
}
# These are defined in numba's runtime library, which is linked only into kernels that call them.
_REFERENCE_COUNTING = {"NRT_incref", "NRT_decref"}


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Codegen(codegen.JITCPUCodegen):
    _library_class = _Library

    def set_env(self, name: str, environment: Any) -> None:
        """Only code that makes Python objects has an environment."""


@functools.cache
def _codegen() -> _Codegen:
    return _Codegen("pmwed_slp")


class _Pipeline(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _codegen().create_library(function.__qualname__)
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]


class _Dispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise every constant argument compiles its own copy of the callee.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


@functools.cache
def _dispatcher(step: Any, processor: Processor) -> _Dispatcher:
    options = {
        "nopython": True,
        "nogil": False,  # the entry point releases it
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": True,
        "forceinline": False,
        **step.options,
    }
    return _Dispatcher(step.function, locals={}, targetoptions=options, pipeline_class=_Pipeline)


@functools.cache  # numba's type holds only a weak reference
class _VaryingDispatcher:
    """Forwards numba's requests to the dispatcher of the body that suits the argument types."""

    is_compiling = False

    def __init__(self, step: Varying) -> None:
        self._step = step

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return _dispatcher(self._step.body_for(args), target()).get_call_template(args, kws)

    def get_overload(self, args: Any) -> Any:
        return _dispatcher(self._step.body_for(args), target()).get_overload(args)


def type_of_step(step: Any) -> Any:
    if isinstance(step, Varying):
        return types.Dispatcher(_VaryingDispatcher(step))
    return types.Dispatcher(_dispatcher(step, target()))


@functools.cache
def type_of_intrinsic(declared: Any) -> Any:
    defined = (intrinsic(**declared.options) if declared.options else intrinsic)(declared.function)
    cpu_target.typing_context.refresh()
    declared.defined = defined  # numba keeps only a weak reference
    return cpu_target.typing_context.resolve_value_type(defined)


def object_code(kernel: Any, signature: TupleOf, processor: Processor) -> ObjectCode:
    check_declarations(binding.ffi.lib)
    with global_compiler_lock, compiling_for(processor):
        arguments = tuple(map(numba_type, signature.members))
        (dispatcher := _dispatcher(kernel, processor)).compile(arguments)
        return _exported(dispatcher.overloads[arguments], signature, processor)


def _exported(compiled: Any, signature: Signature, processor: Processor) -> ObjectCode:
    module = binding.parse_assembly(str(entry_module(compiled, signature)))
    for part in _modules(compiled.library, set()):
        module.link_in(part, preserve=True)
    if any(each.is_declaration and each.name in _REFERENCE_COUNTING for each in module.functions):
        module.link_in(rtsys.library._get_module_for_linking(), preserve=True)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != ENTRY_POINT:
            value.linkage = "internal"
    machine = _machine(processor)
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = binding.create_pass_builder(machine, tuning)
    passes = builder.getModulePassManager()
    passes.add_refprune_pass()
    passes.run(module, builder)
    if any(value.name.startswith("numba.dynamic") for value in module.global_variables):
        raise Unlinkable("it holds an address within this process")
    # All kernels share one symbol table, so each entry point needs a unique name.
    name = f"{ENTRY_POINT}_{hashlib.sha256(module.as_bitcode()).hexdigest()[:32]}"
    module.get_function(ENTRY_POINT).name = name
    declared = (
        each.name for each in (*module.functions, *module.global_variables) if each.is_declaration
    )
    needs = [symbol for symbol in declared if not symbol.startswith("llvm.")]
    form = form_of(compiled.signature.return_type)
    result = b"" if form is None else pickle.dumps(form)
    return ObjectCode(machine.emit_object(module), name, needs, result)


def _modules(library: Any, seen: set[Any]) -> Iterator[Any]:
    """Yield the IR of a function and of all that it calls."""
    if library not in seen:
        seen.add(library)
        if isinstance(library, _Library):
            yield library._final_module
            for callee in library._linking_libraries:
                yield from _modules(callee, seen)
        else:
            yield library._get_module_for_linking()


@functools.cache
def _machine(processor: Processor) -> Any:
    architecture = binding.Target.from_triple(binding.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(architecture.name[:3], "default")
    return architecture.create_target_machine(
        *processor, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )
