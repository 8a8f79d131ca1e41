"""Arrays that are slow to make, kept in the user's cache folder. Whatever goes wrong with it costs time, and no more.

An entry is named by a digest of all that it depends on. It is a zip of plain arrays, with checksums and no pickle, and
takes effect by one rename. Nothing is ever read from a scenario's folder.
"""

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .user_cache import user_cache

T = TypeVar("T")
Arrays = Mapping[str, NDArray[Any]]

MOST_BYTES = 2**30  # beyond this, the entries that were used longest ago are deleted
_ENDING = ".cityhaul.npz"
_PACKAGE = Path(__file__).parents[1]


def cached(
    key: Callable[[], str], make: Callable[[], T], pack: Callable[[T], Arrays], unpack: Callable[[Arrays], T]
) -> T:
    """What `make` gives, or gave before under this key. It is kept only if the key is the same after the making."""
    name = key()
    path = cache_folder() / f"{name}{_ENDING}"
    with suppress(Exception):  # a damaged file fails in many ways
        return unpack(_read(path, name))
    made = make()
    if key() == name:
        with suppress(OSError):
            _write(path, {**pack(made), name: np.zeros(0)})
            _prune(path.parent)
    return made


def cached_array(key: Callable[[], str], make: Callable[[], NDArray[Any]]) -> NDArray[Any]:
    """Likewise for one array."""
    return cached(key, make, lambda array: {"array": array}, lambda arrays: arrays["array"])


def cached_record(key: str, kind: type[T], make: Callable[[], T], **known: Any) -> T:
    """Likewise for a named tuple of arrays, and of further such tuples. Its `known` fields are not kept."""

    def pack(record: Any, within: str = "") -> Arrays:
        arrays = {}
        for name, value in record._asdict().items():
            if within + name not in known:
                arrays |= pack(value, f"{within}{name}.") if isinstance(value, tuple) else {within + name: value}
        return arrays

    def unpack(arrays: Arrays, kind: Any = kind, within: str = "") -> Any:
        found = {**arrays, **known}
        fields = {within + name: inner for name, inner in kind.__annotations__.items()}
        return kind(*(found[at] if at in found else unpack(arrays, inner, f"{at}.") for at, inner in fields.items()))

    return cached(lambda: key, make, pack, unpack)


def key_of(*parts: NDArray[Any] | str) -> str:
    """A digest of these arrays of numbers and texts."""
    digest = hashlib.sha256()
    for part in parts:
        content = part.encode(errors="surrogatepass") if isinstance(part, str) else part.tobytes()
        digest.update(len(content).to_bytes(8, "big"))
        digest.update(content)
    return digest.hexdigest()[:32]


@cache
def code_key() -> str:
    """A digest of the source that makes what is cached."""
    files = sorted(file for layer in ("sim", "scenarios", "agents") for file in (_PACKAGE / layer).rglob("*.py"))
    return key_of(np.__version__, *(file.read_text(encoding="utf-8") for file in files))


def cache_folder() -> Path:
    """`CITYHAUL_CACHE_DIR`, or else a folder in the user's cache."""
    return Path(os.environ.get("CITYHAUL_CACHE_DIR") or user_cache("cityhaul-maps"))


def _read(path: Path, name: str) -> Arrays:
    with zipfile.ZipFile(path) as archive:
        arrays = {member: _read_array(archive, member) for member in archive.namelist()}
    del arrays[name]  # a file that was put here under another's name has none
    with suppress(OSError):
        os.utime(path)
    return arrays


def _read_array(archive: zipfile.ZipFile, member: str) -> NDArray[Any]:
    with archive.open(member) as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        if file.read(1):  # the checksum is tested only at the end
            raise ValueError(f"{member} is longer than its array")
    return array


def _write(path: Path, arrays: Arrays) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(suffix=_ENDING, prefix="draft-", dir=path.parent)
    try:
        with open(handle, "wb") as file, zipfile.ZipFile(file, "w") as archive:
            for name, array in arrays.items():
                with archive.open(name, "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _prune(folder: Path) -> None:
    entries = {path: path.stat() for path in folder.glob(f"*{_ENDING}")}
    total = 0
    for at, path in enumerate(sorted(entries, key=lambda path: -entries[path].st_mtime_ns)):
        total += entries[path].st_size
        if at and total > MOST_BYTES:
            path.unlink(missing_ok=True)
