"""The state that a run saves after each day: a zip file of `state.json` and `arrays.bin`."""

import json
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ...agents.carrier import Carrier
from ...scenarios.fingerprint import fingerprint
from ...scenarios.scenario import Scenario
from ...scenarios.tables.files import replacing_file
from ...sim.errors import InputError, InputWarning
from ...sim.network import streets_of
from .encoding import comes_back_whole, decode, encode
from .first_fingerprint import first_fingerprint
from .first_tours import saved_stops

CHECKPOINT = ".checkpoint.zip"
STATE_VERSION = 2
_FINGERPRINTS = {1: first_fingerprint, 2: fingerprint}
_AFRESH = "Run it without --resume to start afresh."


class Checkpoint:
    """The saved state, in a folder, of a run of this scenario with carriers of this class."""

    def __init__(self, folder: Path, scenario: Scenario, carrier: type[Carrier]) -> None:
        self.path = folder / CHECKPOINT
        self._scenario = scenario.replace({"equilibrium.max_days": 1})  # a run may go on with more days
        self._carrier = carrier

    def write(self, state: Mapping[str, Any]) -> None:
        """Replace the state, whole or not at all."""
        state = {**state, "carriers": [_with_what_can_be_saved(carrier) for carrier in state["carriers"]]}
        with replacing_file(self.path) as draft, zipfile.ZipFile(draft, "w") as archive:
            with archive.open("arrays.bin", "w", force_zip64=True) as arrays:
                tree = encode(state, arrays)
            saved = {"format_version": STATE_VERSION, "inputs": self._own_inputs, "state": tree}
            archive.writestr("state.json", json.dumps(saved))

    def read(self) -> dict[str, Any]:
        """Raises InputError for a state of other inputs, a newer one or a damaged one."""
        with self._opened() as (saved, arrays):
            version = saved["format_version"]
            if saved["inputs"] != self._inputs(version):
                raise InputError(f"{self.path} was saved by a run with other inputs or settings. {_AFRESH}")
            state = decode(saved["state"], arrays)
            self._warn_of_losses(state["carriers"], version)
            return state

    def tours_before_turns(self) -> pd.DataFrame | None:
        """The stops of a state of version 1, if the scenario has its customers but has streets, which it never knew."""
        if streets_of(self._scenario.network) is None:
            return None
        with self._opened() as (saved, arrays):
            if saved["format_version"] != 1 or not saved["inputs"].endswith(f" {self._carrier.__qualname__}"):
                return None
            stops = saved_stops(decode(saved["state"], arrays), self._scenario)
        if stops is not None:
            message = (
                f"{self.path} was saved by an older cityhaul, and the roads are now read differently, with their turns "
                "and junctions. The run starts again at day 1 from the saved tours, so its results will differ."
            )
            warnings.warn(message, InputWarning, stacklevel=4)
        return stops

    @contextmanager
    def _opened(self) -> Iterator[tuple[dict[str, Any], IO[bytes]]]:
        try:
            with zipfile.ZipFile(self.path) as archive, archive.open("arrays.bin") as arrays:
                saved = json.loads(archive.read("state.json"))
                version = saved["format_version"]
                if version > STATE_VERSION:
                    raise InputError(
                        f"{self.path}: format version {version} is newer than this cityhaul reads. Upgrade cityhaul."
                    )
                yield saved, arrays
        except InputError:
            raise
        except (zipfile.BadZipFile, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self.path} is damaged ({error}). {_AFRESH}") from None

    def _warn_of_losses(self, carriers: Sequence[Mapping[str, Any]], version: int) -> None:
        lost = sorted({name for carrier in carriers for name in carrier.get("unsaved", ())})
        if lost:
            remedy = "To have one saved, keep it in numbers, text, arrays, lists, sets and dicts."
            what = f"the carriers' {', '.join(lost)} could not be saved"
        elif version == 1 and self._carrier is not Carrier:
            remedy = _AFRESH
            what = "this state is of an older cityhaul, which saved none of a carrier's own attributes"
        else:
            return
        message = f"{self.path}: {what}. They start as in a new carrier, so results may differ. {remedy}"
        warnings.warn(message, InputWarning, stacklevel=5)

    @cached_property
    def _own_inputs(self) -> str:
        return self._inputs(STATE_VERSION)

    def _inputs(self, version: int) -> str:
        return f"{_FINGERPRINTS[version](self._scenario)} {self._carrier.__qualname__}"


def _with_what_can_be_saved(carrier: Mapping[str, Any]) -> dict[str, Any]:
    """The names of a user's attributes that cannot be saved are kept instead."""
    own = {name: value for name, value in carrier["own"].items() if comes_back_whole(value)}
    return {**carrier, "own": own, "unsaved": [name for name in carrier["own"] if name not in own]}
