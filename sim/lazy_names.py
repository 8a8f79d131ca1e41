"""A package's offered names, imported when first asked for, so that a command loads only the libraries that it uses."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any


def lazy_names(package: str, homes: Sequence[str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package whose `__all__` are found in these of its modules, tried in turn."""
    own = vars(sys.modules[package])

    def find(name: str) -> Any:
        if name in own["__all__"]:
            for home in homes:
                module = import_module(f"{package}.{home}")
                if hasattr(module, name):
                    return own.setdefault(name, getattr(module, name))
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find, lambda: sorted({*own, *own["__all__"]})
