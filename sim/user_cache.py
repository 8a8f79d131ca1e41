"""Where a user's caches lie."""

import os
from pathlib import Path


def user_cache(name: str) -> Path:
    """A folder of this name in the system's usual place. It may not exist yet."""
    home = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, name)
