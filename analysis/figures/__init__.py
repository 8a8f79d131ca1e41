"""Figures of a run, and the theme and the map that every figure is drawn with."""
