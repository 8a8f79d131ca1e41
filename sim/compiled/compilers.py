"""numba's compiler, without work that adds nothing to the machine code."""

import gc
from typing import Any

from numba.core.compiler import Compiler, Flags

from .linking import CAN_LINK, LinkedLibrary
from .tuples import pass_tuples_whole

_DEFAULT_FLAGS = Flags().values()
_HASH_OF_FLAGS = hash(Flags())  # numba's is the same for all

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
        super().__init__(typing, target, library, args, returns, _QuickFlags(flags), local)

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

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        if library is None and CAN_LINK:
            library = LinkedLibrary(target.codegen(), "inner")
        super().__init__(typing, target, library, *others)
