"""A run's day in motion: a page to explore, or a video."""

from .save import save_playback

__all__ = ["save_playback"]
