"""The cache that keeps the kernels compiled. Whatever goes wrong with it costs a compilation, and no more.

numba's own cache watches only the file that a function stands in, so an edited callee in another file leaves stale
code behind. Here each module's cache folder is named after its source and that of every engine module it imports.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.sigutils import normalize_signature

from ..user_cache import user_cache
from .ahead import COMPILING

LONGEST_NAME = 96  # of a file below the root, with the temporary ending that numba gives it


class _Locator:
    """Tells numba where a kernel's files lie. Its own locators add some 50 characters, and Windows allows 259."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._py_file = function.__code__.co_filename  # numba's warnings read this
        self._line = function.__code__.co_firstlineno
        self._folder = folder

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator | None":
        root = cache_root()
        return None if root is None else cls(function, root / _digest(Path(source)))

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Located(CompileResultCacheImpl):
    _locator_classes: Any = (_Locator,)


class KernelCache(FunctionCache):
    """One kernel's compiled code, under the `cache_root`."""

    _impl_class: Any = _Located

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._module = function.__module__

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled code, or None if it has to be compiled. It waits for a process that is compiling it."""
        load = partial(self._load, sig, target_context)
        return load() or COMPILING.wait_for(self._module, load)

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keep the compiled code, if the disk takes it."""
        with suppress(Exception):  # saving reads the index first, which may be damaged and read-only
            super().save_overload(sig, data)

    def _load(self, sig: Any, target_context: Any) -> Any:
        """Two processes that save a kernel at once for different types may leave one's code under the other's name."""
        try:
            compiled = super().load_overload(sig, target_context)
        except Exception:  # a damaged file fails in pickle or LLVM, in many ways
            with suppress(OSError):
                self.flush()
            return None
        return compiled if compiled and compiled.signature.args == tuple(normalize_signature(sig)[0]) else None


@cache
def cache_root() -> Path | None:
    """The first folder that takes the cache's longest name, or None, in which case every process compiles afresh."""
    folders = [Path(__file__).parents[1] / "__pycache__" / "kernels", user_cache("cityhaul")]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen, "cityhaul"))
    for folder in folders:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.NamedTemporaryFile(dir=folder, prefix="x" * (LONGEST_NAME - 8)).close()  # tempfile adds 8
            return folder
    return None


@cache
def _digest(source: Path) -> str:
    files = {source}
    pending = [source]
    while pending:
        found = _imports(pending.pop()) - files
        files |= found
        pending += found
    compiler = f"{sys.version_info[:2]} {numba.__version__} {os.environ.get('NUMBA_BOUNDSCHECK')}"
    digest = hashlib.sha256(compiler.encode())
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


@cache
def _imports(source: Path) -> set[Path]:
    """The files that a module names in `from .module import ...` lines."""
    lines = [line for line in source.read_text(encoding="utf-8").splitlines() if line.startswith("from .")]
    files = set()
    for line in lines:
        module = line.split()[1]
        name = module.lstrip(".")
        dots = len(module) - len(name)
        files.add(source.parents[dots - 1] / f"{name.replace('.', '/')}.py")
    return {file for file in files if file.is_file()}
