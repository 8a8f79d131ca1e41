"""A library for a function that only kernels call, which is neither optimised nor made machine code of on its own.

numba does both for every function, together with all that it calls. So code that lies ten calls deep is linked,
optimised and translated ten times, and nine of those are never run. Here the kernel does it, once.
"""

from graphlib import TopologicalSorter
from typing import Any

from numba.core.codegen import JITCodeLibrary

_HOOKS = ("_optimize_final_module", "_get_module_for_linking")
# The hooks are private to numba. Should one go, its usual library does the same work, more slowly.
CAN_LINK = all(hasattr(JITCodeLibrary, hook) for hook in _HOOKS)


class LinkedLibrary(JITCodeLibrary):
    """Its callers get a copy of its `code`. Its own is marked as defined elsewhere, so that none is translated."""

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
