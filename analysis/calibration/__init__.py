"""Reverse assignment: trips and delay parameters adjusted until the model agrees with counts and measured times."""

from .estimate import calibrate
from .result import Calibration

__all__ = ["Calibration", "calibrate"]
