"""The decorators that compile the hot loops."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numba
from numba import types
from numba.extending import register_jitable

from .cache import KernelCache, cache_root
from .compilers import InnerCompiler, KernelCompiler

F = TypeVar("F", bound=Callable[..., Any])
R = TypeVar("R")

_njit: Any = numba.njit
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Without numba's runtime a function counts no references, which otherwise dominates calls that take tuples of arrays.
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, may allocate, and is cached on disk."""
    compiled = _njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    if cache_root():
        compiled._cache = KernelCache(function)  # what cache=True does, with numba's own class
    return compiled


def inner(function: Callable[..., R]) -> Callable[..., R]:
    """Compile a function that only other compiled functions call. It may neither allocate nor return an array.

    numba checks the arguments, and unlike a type checker takes an array's element for the number that it is.
    """
    return _inner(function)


def allocating(function: Callable[..., R]) -> Callable[..., R]:
    """Like `inner`, for a function that makes arrays. Only a `kernel` may call it."""
    return _inner(function, _nrt=True)


def outlined(function: Callable[..., R]) -> Callable[..., R]:
    """Like `inner`, for a long function that an `inline` one calls, and that numba would otherwise inline as well."""
    return _inner(function, forceinline=False)


def inline(function: Callable[..., R]) -> Callable[..., R]:
    """Like `inner`, for a short function in a hot loop: its body replaces each call."""
    return _inner(function, forceinline=True)


def shared(function: Callable[..., R]) -> Callable[..., R]:
    """Like `inline`, for a rule that plain Python follows too. Called from there, it runs as it is written."""
    return register_jitable(forceinline=True, **_INNER)(function)


def _inner(function: Callable[..., R], **options: bool) -> Callable[..., R]:
    """numba would compile it once more for each constant that it is called with, and for each width of integer."""
    compiled = _njit(pipeline_class=InnerCompiler, **_INNER | options)(function)
    typed_call = compiled.get_call_template

    def widened_call(args: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        return typed_call(tuple(map(_widened, args)), {name: _widened(kind) for name, kind in keywords.items()})

    compiled.get_call_template = widened_call
    return compiled


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if kind == types.int32 else kind
