"""Writes a function that counts no references as LLVM code, with fewer variables on the stack.

numba gives each variable that outlives its block a slot, copies it in and out, and clears it after its last use. For a
tuple of dozens of arrays that is a lot of code, which LLVM then has to take away again.
"""

from collections import Counter
from typing import Any

from numba.core import ir
from numba.core.analysis import compute_cfg_from_blocks, compute_use_defs
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class _DirectLower(Lower):
    def init(self) -> None:
        super().init()
        self._values: dict[str, Any] = dict.fromkeys(_set_once(self.func_ir.blocks))

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._values:
            self._values[name] = value
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._values else super().loadvar(name)

    def delvar(self, name: str) -> None:
        """There is no reference to give back."""


@register_pass(mutates_CFG=True, analysis_only=False)
class DirectLowering(NativeLowering):
    """Takes the place of numba's pass."""

    _name = "direct_lowering"

    @property
    def lowering_class(self) -> Any:
        return _DirectLower


def _set_once(blocks: dict[int, Any]) -> set[str]:
    """The variables that one statement sets, in a block that is written before each use and lies on every way to it."""
    assignments = [(line.target.name, label) for label, block in blocks.items() for line in block.find_insts(ir.Assign)]
    counts = Counter(name for name, _ in assignments)
    home = {name: label for name, label in assignments if counts[name] == 1}
    dominators = compute_cfg_from_blocks(blocks).dominators()
    for label, used in compute_use_defs(blocks).usemap.items():
        for name in used & home.keys():
            if home[name] >= label or home[name] not in dominators.get(label, ()):
                del home[name]
    return set(home)
