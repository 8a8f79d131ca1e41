"""Routing problems from the files in which the field publishes its benchmarks."""

from .common import InstanceFile
from .reading import FORMATS, read_instance

__all__ = ["FORMATS", "InstanceFile", "read_instance"]
