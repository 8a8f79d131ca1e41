"""The routing methods of the papers behind the model, to compare with the main search. Use `route(method=...)`."""

from .methods import solve

__all__ = ["solve"]
