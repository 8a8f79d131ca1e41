"""Hands a named tuple from one compiled function to another as one value.

numba takes it apart into one argument for each field of each array, and puts it together again, in every function and
at every call. With dozens of arrays in a tuple, that is most of the code that it writes and that LLVM has to read.
"""

from typing import Any

from numba import types
from numba.core.datamodel.models import TupleModel
from numba.extending import register_model

_PACKAGE = __name__.partition(".")[0]


class _WholeTuple(TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def pass_tuples_whole() -> None:
    """Only cityhaul's own, so that a user's cached functions still fit the code that calls them."""

    @register_model(types.NamedTuple)
    def _model(manager: Any, kind: Any) -> Any:
        is_own = kind.instance_class.__module__.partition(".")[0] == _PACKAGE
        return (_WholeTuple if is_own else TupleModel)(manager, kind)
