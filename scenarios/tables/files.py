"""Files written whole or not at all."""

import errno
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ...sim.errors import InputError

IN_PLACE = "The new results are in place."
PARTLY_IN_PLACE = "The new results are only partly in place, until the command is run again."
_HELD_OPEN = (errno.EACCES, errno.EBUSY)  # on Windows, and on a drive that Windows shares


def check_writable(folder: Path) -> None:
    """Raise InputError unless the folder can be made, or is there and can be written to."""
    upward = (folder, *folder.absolute().parents)
    nearest = next(path for path in upward if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, where a folder is needed. Choose another --out.")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{nearest} cannot be written to ({error.strerror}). Choose another --out.") from None


def check_files(paths: Sequence[Path], inputs: Sequence[Path | None] = ()) -> None:
    """As `check_file` for each, and no two may be one file."""
    for at, path in enumerate(paths):
        check_file(path, inputs)
        if path.resolve() in (earlier.resolve() for earlier in paths[:at]):
            raise InputError(f"{path} is named for two results. Give each a file of its own.")


def check_file(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Raise InputError unless the file can be written, and is none of the inputs."""
    check_writable(path.parent)
    if path.is_dir():
        raise InputError(f"{path} is a folder, where a file is needed. Choose another --out.")
    present = (source for source in inputs if source and source.exists())
    if path.exists() and any(path.samefile(source) for source in present):
        raise InputError(f"{path} is one of the inputs, and would be overwritten. Choose another name.")


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    """A name to write to, with the same extension. When the block ends, that file takes the place of this one."""
    with replacing_files([path]) as drafts:
        yield drafts[path]


@contextmanager
def replacing_files(paths: Sequence[Path]) -> Iterator[Mapping[Path, Path]]:
    """Like `replacing_file`, with a draft for each path. All take their places, or none does."""
    for path in paths:
        check_file(path)
        path.parent.mkdir(parents=True, exist_ok=True)
    drafts = {path: _hidden(path, "building") for path in paths}
    # One file alone is replaced in one step, so that it is never missing.
    shelves = {path: _hidden(path, "earlier") for path in paths if len(paths) > 1}
    try:
        yield drafts
        for draft in drafts.values():
            flush(draft)
        _remove(shelves.values())
        put_in_place(drafts, shelves)
        _remove(shelves.values())
    finally:
        _remove(drafts.values())


def put_in_place(drafts: Mapping[Path, Path], shelves: Mapping[Path, Path]) -> None:
    """Move each earlier file to its shelf, and only then each draft to its path, so that the two never mix.

    If a move fails, those before it are undone. An error that leaves any other state has a note that says which.
    """
    earlier = {path: shelf for path, shelf in shelves.items() if os.path.lexists(path) and not path.is_dir()}
    try:
        for path, shelf in earlier.items():
            with _naming(path):
                shelf.parent.mkdir(parents=True, exist_ok=True)
                path.rename(shelf)
        for path, draft in drafts.items():
            with _naming(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.replace(path)
    except BaseException as error:
        if not any(draft.exists() for draft in drafts.values()):  # Ctrl-C, just after the last move
            error.add_note(IN_PLACE)
            raise
        try:
            _undo(drafts, earlier)
        except OSError:
            error.add_note(PARTLY_IN_PLACE)
        raise


def flush(path: Path) -> None:
    """Wait until the file is on the disk, so that a rename cannot get there before its contents."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _undo(drafts: Mapping[Path, Path], shelves: Mapping[Path, Path]) -> None:
    for path, draft in drafts.items():
        if not draft.exists() and path.exists():
            path.replace(draft)
    for path, shelf in shelves.items():
        if not os.path.lexists(path):
            shelf.rename(path)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """The system's error names the hidden file. This one names the file that the user knows, and the remedy."""
    try:
        yield
    except OSError as error:
        text = f"it cannot be replaced ({error.strerror})"
        if error.errno in _HELD_OPEN:
            text += ". If it is open in another program, such as Excel, close it and run the command again"
        raise OSError(error.errno, text, str(path)) from None


def _hidden(path: Path, state: str) -> Path:
    return path.with_name(f".{path.stem}.{state}{path.suffix}")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
