"""The pages' templates. Whatever is put into one is escaped, so that users' text stays text."""

import functools
import os
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from ...scenarios.tables.files import replacing_file
from ..figures.theme import COLOURS

_FOLDERS = [Path(__file__).parent / "assets", Path(__file__).parent.parent / "playback" / "assets"]


def render(template: str, **values: Any) -> str:
    """Fill in a template. In it, `asset(name)` is the text of a style sheet or script that lies beside it."""
    return _environment().get_template(template).render(values)


def write_html(html: str, path: str | os.PathLike[str]) -> None:
    """Write a page whole, or not at all."""
    with replacing_file(Path(path)) as draft:
        draft.write_text(html, encoding="utf-8", newline="\n")


@functools.cache
def _environment() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(_FOLDERS)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    shared: dict[str, Any] = {"colours": COLOURS, "version": version("cityhaul")}
    environment.globals.update(shared, asset=lambda name: Markup(loader.get_source(environment, name)[0]))
    return environment
