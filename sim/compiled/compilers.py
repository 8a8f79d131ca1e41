"""numba's compiler, without work that adds nothing to the machine code."""

import gc
from typing import Any

from numba.core.compiler import Compiler, Flags
from numba.core.typed_passes import NativeLowering

from .libraries import CAN_LINK, KernelLibrary, LinkedLibrary
from .lowering import DirectLowering
from .tuples import pass_tuples_whole

_DEFAULT_FLAGS = Flags().values()
_HASH_OF_FLAGS = hash(Flags())  # numba's is the same for all
# numba's passes for what no kernel has: `with`, its own inlining, and loops over tuples of mixed types.
_IDLE_PASSES = {"WithLifting", "InlineOverloads", "InlineInlinables", "LiteralUnroll", "FindLiterallyCalls"}
_ARRAY_PASSES = {"NopythonRewrites"}  # for arithmetic on whole arrays, which allocates

pass_tuples_whole()


class _QuickFlags(Flags):
    """numba compares flags whenever it looks up the meaning of an operator, and reads them one by one for that."""

    def values(self) -> dict[str, Any]:
        own = getattr(self, "_values", None)
        return super().values() if own is None else _DEFAULT_FLAGS | own

    def __hash__(self) -> int:
        return _HASH_OF_FLAGS


class KernelCompiler(Compiler):
    """For a function that Python calls."""

    def __init__(self, typing: Any, target: Any, library: Any, args: Any, returns: Any, flags: Any, local: Any) -> None:
        library = library or self._new_library(target.codegen())
        super().__init__(typing, target, library, args, returns, _QuickFlags(flags), local)

    def _new_library(self, codegen: Any) -> Any:
        return KernelLibrary(codegen, "kernel")

    def define_pipelines(self) -> Any:
        """numba's usual passes, as far as they have work to do."""
        [pipeline] = super().define_pipelines()
        steps = ((self._in_place_of(step), text) for step, text in pipeline.passes)
        pipeline.passes = [(step, text) for step, text in steps if step is not None]
        pipeline.finalize()
        return [pipeline]

    def _in_place_of(self, step: type) -> type | None:
        if step.__name__ in _IDLE_PASSES:
            return None
        if self.state.flags.nrt:
            return step
        if step.__name__ in _ARRAY_PASSES:
            return None
        return DirectLowering if step is NativeLowering else step

    def compile_extra(self, func: Any) -> Any:
        """Compiling makes millions of objects that last, which the collector of cycles would walk again and again."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(func)
        finally:
            if was_collecting:
                gc.enable()


class InnerCompiler(KernelCompiler):
    """For a function that only kernels call."""

    def _new_library(self, codegen: Any) -> Any:
        return LinkedLibrary(codegen, "inner") if CAN_LINK else None
