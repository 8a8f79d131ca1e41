"""The libraries that hold compiled functions, and that optimise only what is worth it.

numba optimises every function and makes machine code of it, together with all that it calls. So code that lies ten
calls deep is linked, optimised and translated ten times, and nine of those are never run. Here a kernel does it, once.
"""

from functools import cache
from graphlib import TopologicalSorter
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary

_HOOKS = ("_optimize_final_module", "_get_module_for_linking")
# The hooks are private to numba. Should one go, its usual library does the same work, more slowly.
CAN_LINK = all(hasattr(JITCodeLibrary, hook) for hook in _HOOKS)
_CAN_CHOOSE_PASSES = hasattr(llvm.create_new_function_pass_manager(), "add_sroa_pass")  # llvmlite 0.44 cannot
_WRAPPER = "_ZN7cpython"  # how numba begins the name of the code that unpacks Python's arguments


class KernelLibrary(JITCodeLibrary):
    """For a function that Python calls. Its wrapper is long, and no faster for being optimised."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.enable_object_caching()

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if function.name.startswith(_WRAPPER):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(ir_module)


class LinkedLibrary(JITCodeLibrary):
    """For a function that only kernels call, each of which gets a copy of its `code`.

    Its own is marked as defined elsewhere, so that none is translated.
    """

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.code: Any = None
        self.callees: list[LinkedLibrary] = []

    def add_linking_library(self, library: Any) -> None:
        """Those of its own kind are only noted."""
        if isinstance(library, LinkedLibrary):
            self.callees.append(library)
        else:
            super().add_linking_library(library)

    def add_llvm_module(self, ll_module: Any) -> None:
        """It is optimised only so far that it is small to copy."""
        if not _CAN_CHOOSE_PASSES:
            super().add_llvm_module(ll_module)
            return
        ll_module.data_layout = str(self.codegen.target_data)
        for function in ll_module.functions:
            if not function.is_declaration:
                _tidy(function)
        self._final_module.link_in(ll_module)

    def _optimize_final_module(self) -> None:
        self.code = self._final_module.clone()
        for module, linkage in ((self.code, "linkonce_odr"), (self._final_module, "available_externally")):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name not in ("internal", "private"):
                    function.linkage = linkage

    def _get_module_for_linking(self) -> Any:
        """Callers come before their callees, since the linker takes only the functions that are called so far."""
        self._ensure_finalized()
        *callees, _ = TopologicalSorter(self._calls()).static_order()
        whole = self.code.clone()
        for callee in reversed(callees):
            whole.link_in(callee.code, preserve=True)
        return whole

    def _calls(self) -> "dict[LinkedLibrary, list[LinkedLibrary]]":
        calls = {}
        pending: list[LinkedLibrary] = [self]
        while pending:
            caller = pending.pop()
            if caller not in calls:
                calls[caller] = caller.callees
                pending += caller.callees
        return calls


def _tidy(function: Any) -> None:
    passes = llvm.create_new_function_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.run(function, llvm.create_pass_builder(_machine(), llvm.create_pipeline_tuning_options()))


@cache
def _machine() -> Any:
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine()
