"""Frames written as an MP4 video or an animated GIF."""

import contextlib
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray
from PIL import Image
from scipy.spatial import KDTree

from ...agents import Run
from ...scenarios.reading.extras import import_extra
from ...scenarios.tables.files import replacing_file
from ...sim.errors import InputError
from ..figures.theme import ACCENT, BAD, HEAT, INK, LAND, MUTED, PAPER, POLICY_COLOURS, QUEUE, SERIES, WATER
from .frames import Frames

WIDTHS = range(320, 3841)
MOST_GIF_PIXELS = 1e9  # a GIF's frames are all held in memory until it is written

Pictures = Iterator[NDArray[np.uint8]]


class _Format(NamedTuple):
    frames_a_second: float
    width: int  # this and the length are defaults
    seconds: int


_MP4 = _Format(frames_a_second=30, width=1280, seconds=60)
_GIF = _Format(frames_a_second=12.5, width=880, seconds=24)


def save_video(
    run: Run,
    path: Path,
    span: tuple[float, float],
    speed: float | None,
    width: int | None,
    progress: Callable[[int, int], None],
) -> None:
    """Write the last day between the times of `span`, in the format that the file's name ends in."""
    kind = _GIF if path.suffix.lower() == ".gif" else _MP4
    width = kind.width if width is None else width
    if width not in WIDTHS:
        raise InputError(f"width is {width}. Give a number of pixels from {WIDTHS[0]} to {WIDTHS[-1]}.")
    start, end = span
    seconds = (end - start) / speed if speed else kind.seconds
    count = max(2, math.ceil(min(seconds * kind.frames_a_second, 1e12)))
    frames = Frames(run, span, int(width))
    if kind is _GIF and count * math.prod(frames.size) > MOST_GIF_PIXELS:
        raise InputError(
            f"A GIF of {seconds:,.0f} s at this width is too large. Choose a higher speed or a shorter time, or .mp4."
        )

    def pictures() -> Pictures:
        for done in range(count):
            yield frames.at(start + (end - start) * done / (count - 1))
            progress(done + 1, count)

    with replacing_file(path) as draft:
        if kind is _GIF:
            _write_gif(pictures(), draft)
        else:
            _write_mp4(pictures(), frames.size, draft)


def _write_gif(pictures: Pictures, path: Path) -> None:
    """All frames share one palette, without dithering, so that each stores only the pixels that have changed."""
    inks = to_rgba_array([INK, MUTED, ACCENT, BAD, WATER, QUEUE, *HEAT, *SERIES, *POLICY_COLOURS.values()])[:, :3]
    grounds = to_rgba_array([LAND, PAPER])[:, :3]
    blends = [share * inks + (1 - share) * ground for share in (1, 0.75, 0.5, 0.25) for ground in grounds]
    colours = np.unique(np.rint(255 * np.vstack([grounds, *blends])).astype(np.uint8), axis=0)
    # The nearest colour for each cell of a grid; Pillow's own look-up is too coarse to tell the grounds from tints.
    cells = 4 * np.indices((64, 64, 64)).reshape(3, -1).T + 1.5
    _, found = KDTree(colours).query(cells)
    nearest = np.asarray(found, np.uint8).reshape(64, 64, 64)

    def indexed(picture: NDArray[np.uint8]) -> Image.Image:
        red, green, blue = np.moveaxis(picture >> 2, 2, 0)
        image = Image.fromarray(nearest[red, green, blue])
        image.putpalette(colours.tobytes())
        return image

    images = map(indexed, pictures)
    next(images).save(path, save_all=True, append_images=images, duration=1000 / _GIF.frames_a_second, loop=0)


def _write_mp4(pictures: Pictures, size: tuple[int, int], path: Path) -> None:
    try:
        ffmpeg = import_extra("imageio_ffmpeg", "An MP4, unlike a GIF,").get_ffmpeg_exe()
    except RuntimeError:
        raise InputError("imageio-ffmpeg has no ffmpeg for this system. Put one on PATH, or write a .gif.") from None
    source = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {_MP4.frames_a_second} -i -"
    coding = "-c:v libx264 -preset veryfast -crf 19 -pix_fmt yuv420p -movflags +faststart"
    command = [ffmpeg, "-y", "-v", "error", *source.split(), *coding.split(), f"file:{path}"]
    # imageio-ffmpeg's own writer ignores ffmpeg's exit status, and would pass off a cut-short file as whole.
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log)
        assert process.stdin
        try:
            with contextlib.suppress(BrokenPipeError), process.stdin as pipe:
                for picture in pictures:
                    pipe.write(picture.tobytes())
        finally:
            status = process.wait()
        if status:
            log.seek(0)
            complaint = log.read().decode(errors="replace").strip()
            raise OSError(f"ffmpeg could not write the video: {complaint[-300:]}")
