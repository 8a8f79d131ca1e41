"""Freed memory handed back to the system."""

import ctypes
import sys

LARGE_CITY = 1_000_000  # links × periods, from which that is worth its time


def hand_back_memory() -> None:
    """glibc keeps what a thread has freed for that thread's heap, which in a large city adds a fifth to the peak."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
