"""The `cityhaul` command. Each command imports the engines inside its function, so that `--help` answers at once."""

from .app import main

__all__ = ["main"]
