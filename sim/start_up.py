"""Python's own settings, for a process that is cityhaul's alone: a command, or a study's worker."""

import gc
import inspect


def quicken_imports() -> None:
    """Before the libraries are imported."""
    # They make a million objects that live until the end. Looking for cycles among them time and again would take a
    # tenth of a short run.
    gc.set_threshold(100_000)
    # Mesa inspects the stack as it is imported, and for each frame of these would search all modules for its file.
    for module in ("importlib._bootstrap", "importlib._bootstrap_external", "runpy"):
        inspect.modulesbyfile[f"<frozen {module}>"] = module
