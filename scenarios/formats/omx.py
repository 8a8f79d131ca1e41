"""OMX, the open matrix format: HDF5 with matrices of one shape under /data, and their zones' ids under /lookup."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...sim.amounts import amount_text
from ...sim.arrays import Floats, Ints
from ...sim.errors import InputError
from ...sim.ids import as_ids
from ..reading.extras import import_extra
from ..reading.findings import Findings, did_you_mean
from ..reading.limits import check_file_size, check_trip_cells, check_zones
from ..tables.reading import check_readable
from .omx_lookups import Axes, matrix_zones

_NAME = re.compile(r"(?P<file>.*\.omx)(?:#(?P<matrices>[^@]*)(?:@(?P<lookup>.*))?)?", re.IGNORECASE | re.DOTALL)
_TERM = re.compile(r"(?:([0-9]*\.?[0-9]+)\s*\*)?(.*)", re.DOTALL)
_BLOCK_CELLS = 1 << 22


class Cells(NamedTuple):
    """The cells that hold trips. `row` is a position in `origins`, and `column` one in `destinations`."""

    origins: list[str]
    destinations: list[str]
    row: Ints
    column: Ints
    cars: Floats


def is_omx(path: object) -> bool:
    """Whether this names an OMX file, with or without a choice of matrices after `#`."""
    return isinstance(path, str | Path) and _NAME.fullmatch(str(path)) is not None


def file_of(name: Path) -> Path:
    """The file that a name stands for, without any choice of matrices."""
    parts = _NAME.fullmatch(str(name))
    return Path(parts["file"]) if parts else name


def read_omx(name: str, own_zones: Sequence[str], periods: int, findings: Findings) -> Cells:
    """The trips that a name such as `demand.omx`, `demand.omx#car` or `demand.omx#car+2*truck@taz` asks for.

    `own_zones` are the network's, by which a file with no lookup is numbered.
    """
    parts = _NAME.fullmatch(name)
    assert parts
    path = Path(parts["file"])
    h5py = import_extra("h5py", f"{path.name}: reading OMX")
    check_readable(path)
    try:
        with h5py.File(path, "r") as file:
            matrices = _datasets(h5py, file, "data")
            lookups = _datasets(h5py, file, "lookup")
            chosen = _choose_matrices(path.name, matrices, parts["matrices"] or "")
            shape = _common_shape(path.name, {key: matrices[key] for key in chosen}, file.attrs.get("SHAPE"))
            zones = matrix_zones(path.name, lookups, parts["lookup"], shape, own_zones, findings)
            found = [_read_cells(path.name, key, matrices[key], zones, periods, findings) for key in chosen]
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in HDF5 as OSError, KeyError, RuntimeError and more
        raise InputError(f"{path.name}: this is not a whole OMX file ({error}). Export it again.") from None
    totals = [f"{key} has {amount_text(cells.cars.sum())} trips" for key, cells in zip(chosen, found, strict=True)]
    findings.notes.append(f"{path.name}: {', '.join(totals)}.")
    return Cells(
        *zones,
        row=np.concatenate([cells.row for cells in found]),
        column=np.concatenate([cells.column for cells in found]),
        cars=np.concatenate([factor * cells.cars for factor, cells in zip(chosen.values(), found, strict=True)]),
    )


def write_omx(path: Path, matrices: Mapping[str, Floats], lookup: str, ids: Sequence[Any]) -> None:
    """Write square matrices as version 0.2 of the specification lays them out."""
    h5py = import_extra("h5py", "Writing OMX")
    names = as_ids(ids)
    with h5py.File(path, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["SHAPE"] = np.array([len(names)] * 2, dtype=np.int32)
        data = file.create_group("data")
        for name, matrix in matrices.items():
            data.create_dataset(name, data=matrix, chunks=True, compression="gzip", compression_opts=1, shuffle=True)
        values = names if names.dtype.kind == "i" else np.array([name.encode() for name in names])
        file.create_group("lookup").create_dataset(lookup, data=values)


def _datasets(h5py: Any, file: Any, name: str) -> dict[str, Any]:
    """Those that the file itself holds: HDF5 can also point into other files, which OMX has no use for."""

    def own(group: Any, kind: type) -> dict[str, Any]:
        items = {key: group[key] for key in group if isinstance(group.get(key, getlink=True), h5py.HardLink)}
        return {key: item for key, item in items.items() if isinstance(item, kind)}

    groups = own(file, h5py.Group)
    found = own(groups.get(name, {}), h5py.Dataset)
    return {key: item for key, item in found.items() if not item.external and not item.is_virtual}


def _choose_matrices(file: str, matrices: Mapping[str, Any], choice: str) -> dict[str, float]:
    names = list(matrices)
    if not names:
        raise InputError(f"{file}: it has no matrices under /data. Export the trips as OMX again.")
    if not choice and len(names) > 1:
        raise InputError(
            f"{file}: it has {len(names)} matrices ({', '.join(names[:20])}). Name one, as in {file}#{names[0]}, or "
            f"add up several, as in {file}#{names[0]}+2*{names[1]}."
        )
    if not choice:
        return {names[0]: 1.0}
    if choice in matrices:
        return {choice: 1.0}
    chosen = {}
    for term in choice.split("+"):
        parts = _TERM.fullmatch(term.strip())
        assert parts
        name = parts[2].strip()
        if name not in matrices:
            remedy = did_you_mean(name, names, f"Choose from {', '.join(names[:20])}.")
            raise InputError(f'{file}: it has no matrix "{name}". {remedy}')
        chosen[name] = chosen.get(name, 0.0) + float(parts[1] or 1)
    return chosen


def _common_shape(file: str, matrices: Mapping[str, Any], declared: Any) -> tuple[int, int]:
    first = next(iter(matrices.values()))
    shape = first.shape if declared is None else tuple(np.ravel(declared).tolist())
    check_zones(file, int(max(shape, default=0)))
    for name, matrix in matrices.items():
        if len(shape) != 2 or matrix.shape != shape or matrix.dtype.kind not in "iuf":
            raise InputError(
                f'{file}: matrix "{name}" has the shape {matrix.shape} and the type {matrix.dtype}, and the file\'s '
                f"SHAPE is {shape}. Trips need a table of numbers with that shape; export them again."
            )
        chunk_cells = int(np.prod(matrix.chunks or 0))
        check_file_size(file, chunk_cells * matrix.dtype.itemsize)
    return int(shape[0]), int(shape[1])


def _read_cells(file: str, name: str, matrix: Any, zones: Axes, periods: int, findings: Findings) -> Cells:
    """A band of rows at a time, so that memory goes to the cells with trips alone."""
    marker = matrix.attrs.get("NA")
    if marker is not None:
        marker = np.ravel(marker)[0].astype(matrix.dtype)
    origins, destinations = zones
    step = max(_BLOCK_CELLS // max(len(destinations), 1), 1)
    pairs = missing = 0
    rows, columns, cars = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0)]
    for top in range(0, len(origins), step):
        band = matrix[top : top + step]
        if marker is not None and marker != 0:
            absent = np.isnan(band) if np.isnan(marker) else band == marker
            band[absent] = 0
            missing += int(absent.sum())
        wrong = np.argwhere(~np.isfinite(band) | (band < 0))
        if len(wrong):
            row, column = wrong[0]
            raise InputError(
                f'{file}: matrix "{name}" has {band[row, column]} trips from zone {origins[top + row]} to zone '
                f"{destinations[column]}. Give a finite number that is 0 or more."
            )
        pairs += int(np.count_nonzero(band))
        check_trip_cells(file, pairs, periods)
        row, column = np.nonzero(band)
        rows.append(top + row)
        columns.append(column)
        cars.append(band[row, column].astype(np.float64))
    if missing:
        findings.warnings.append(f'{file}: {missing:,} cells of "{name}" are marked as missing, and have no trips.')
    return Cells(*zones, np.concatenate(rows), np.concatenate(columns), np.concatenate(cars))
