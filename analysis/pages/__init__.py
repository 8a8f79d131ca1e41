"""Self-contained HTML pages: the one shell that every report is set in."""

from .page import Chart, Link, Page, Section, Stat, Stats, Table

__all__ = ["Chart", "Link", "Page", "Section", "Stat", "Stats", "Table"]
