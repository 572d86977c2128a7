"""numba's compiler, without the work that it would repeat for a kernel made of many small ones.

A user's first run waits for the compiler. By default, numba optimises each inlined kernel and turns
it into machine code that nothing ever calls, once for each mix of integer types that it is given.
It also searches all its overloads anew for every indexing and every operator, and makes more
LLVM code than a kernel needs.

This leans on numba's internals, so ``jit`` uses it only with versions on which it was tested.
"""

import copy
import gc
import operator
from inspect import iscode
from typing import Any

from llvmlite import binding as llvm
from numba.core import cgutils, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

# Passes for what a plain kernel does without: closures, comprehensions, `with`, fused array
# expressions, and branches for an argument that is None.
_NEEDLESS = {
    "DeadBranchPrune",
    "FindLiterallyCalls",
    "InlineClosureLikes",
    "InlineInlinables",
    "InlineOverloads",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "RewriteSemanticConstants",
    "WithLifting",
}

_ABSENT = types.NoneType, types.Omitted, types.Optional

_signatures: dict[object, Any] = {}


class KernelCompiler(Compiler):
    """The standard pipeline, with quicker typing, and no machine code for inlined kernels."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state = self.state
        state.typingctx = _remembering(state.typingctx, state.flags.nrt)
        library = InlinedLibrary if state.flags.no_cpython_wrapper else KernelLibrary
        state.library = library(state.targetctx.codegen(), "kernel")
        state.library.enable_object_caching()

    def compile_extra(self, function: Any) -> Any:
        """Pauses the garbage collector, which would scan numba's tables again and again."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        nested = any(map(iscode, self.state.func_id.code.co_consts))
        plain = not nested and not any(isinstance(a, _ABSENT) for a in self.state.args)
        pipeline.passes = [
            (KernelLowering if step is NativeLowering else step, purpose)
            for step, purpose in pipeline.passes
            if not (plain and step.__name__ in _NEEDLESS)
        ]
        pipeline.finalize()
        return [pipeline]


def _remembering(context: Any, counts_references: bool) -> Any:
    """A view of the typing context that resolves each call with the same types only once."""
    view = copy.copy(context)

    def resolve(function: Any, arguments: Any, keywords: Any) -> Any:
        # A constant index or slice is given as itself, and not as a type.
        if keywords or not all(isinstance(argument, types.Type) for argument in arguments):
            return context.resolve_function_type(function, arguments, keywords)
        key = function, _passed(function, arguments), counts_references
        if _signatures.get(key) is None:
            _signatures[key] = context.resolve_function_type(function, key[1], keywords)
        return _signatures[key]

    setitem = context.resolve_value_type(operator.setitem)
    view.resolve_function_type = resolve
    view.resolve_setitem = lambda target, index, value: resolve(setitem, (target, index, value), {})
    return view


def _passed(function: Any, arguments: Any) -> tuple[Any, ...]:
    """The types in which a call's arguments are passed. Fewer mixes mean fewer versions.

    Constants are passed as plain numbers, and integers as int64 where the parameter is declared
    ``Int64``. Once the callee is inlined, LLVM sees the constant or the unsigned number again.
    """
    kernel = function.dispatcher if isinstance(function, types.Dispatcher) else None
    if kernel is None or not kernel.targetoptions.get("forceinline"):
        return tuple(arguments)
    declared = dict(enumerate(kernel.py_func.__annotations__.values()))
    return tuple(
        types.int64
        if getattr(declared.get(k), "__metadata__", None) == ("int64",)
        and isinstance(given, types.Integer)
        else types.unliteral(given)
        for k, given in enumerate(arguments)
    )


class _Lower(Lower):
    """Reaches one number of a contiguous array directly, without the general code for slices."""

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        address = self._address(array, index)
        if address is None:
            return super().lower_getitem(result, expression, array, index, call)
        held = self.typeof(array.name).dtype
        value = self.context.unpack_value(self.builder, held, address)
        return self.context.cast(self.builder, value, held, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        address = self._address(array, index)
        if address is None:
            return super().lower_setitem(array, index, value, call)
        held, given = self.typeof(array.name).dtype, self.typeof(value.name)
        number = self.context.cast(self.builder, self.loadvar(value.name), given, held)
        return self.context.pack_value(self.builder, held, number, address)

    def _address(self, array: Any, index: Any) -> Any:
        """Where ``array[index]`` lies, or None if that is not so plain a case."""
        context, builder = self.context, self.builder
        array_type, index_type = self.typeof(array.name), self.typeof(index.name)
        several = isinstance(index_type, types.BaseTuple)
        axes = list(index_type) if several else [index_type]
        if context.enable_boundscheck or not (
            type(array_type) is types.Array
            and (array_type.layout, array_type.aligned, array_type.ndim) == ("C", True, len(axes))
            and isinstance(array_type.dtype, types.Number | types.Boolean)
            and all(isinstance(axis, types.Integer) for axis in axes)
        ):
            return None
        fields, value = context.data_model_manager[array_type], self.loadvar(array.name)
        sizes = cgutils.unpack_tuple(builder, fields.get(builder, value, "shape"))
        given = self.loadvar(index.name)
        offset = context.get_constant(types.intp, 0)
        indices = cgutils.unpack_tuple(builder, given) if several else [given]
        for axis, size, number in zip(axes, sizes, indices, strict=True):
            at = context.cast(builder, number, axis, types.intp)
            if axis.signed:  # A negative index counts from the end.
                at = builder.select(cgutils.is_neg_int(builder, at), builder.add(at, size), at)
            offset = builder.add(builder.mul(offset, size), at)
        return builder.gep(fields.get(builder, value, "data"), [offset])


@register_pass(mutates_CFG=True, analysis_only=False)
class KernelLowering(NativeLowering):
    _name = "msrcpsp_kernel_lowering"
    lowering_class = _Lower


class KernelLibrary(JITCodeLibrary):
    """A kernel's LLVM code. Its parts are only tidied up, as the whole is optimised anyway."""

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":  # It unpacks the arguments from Python: long, and run once.
            for function in module.functions:
                if function.blocks:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class InlinedLibrary(KernelLibrary):
    """The code of an inlined kernel, which needs no machine code of its own."""

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: object) -> None:
        """There is no machine code that could be told of its Python environment."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
