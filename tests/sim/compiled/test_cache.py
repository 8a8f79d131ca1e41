"""Whatever goes wrong with the kernels' cache costs a compilation, and no more."""

import errno
import os
from pathlib import Path

import pytest
from public_data import ROOT

from cityhaul.sim.compiled import cache
from cityhaul.sim.compiled.jit import kernel


def double(number):
    return 2 * number


@pytest.fixture
def choose(monkeypatch):
    def choosing(folder):
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
        cache.cache_root.cache_clear()

    yield choosing
    cache.cache_root.cache_clear()


def was_reused():
    compiled = kernel(double)
    assert compiled(4) == 8
    return bool(compiled.stats.cache_hits)


def test_a_kernel_is_kept_and_a_damaged_file_is_made_again(choose, tmp_path):
    choose(tmp_path)
    assert [was_reused(), was_reused()] == [False, True]
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert [was_reused(), was_reused()] == [False, True]


def test_a_kernel_runs_though_it_cannot_be_saved(choose, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENAMETOOLONG, "File name too long")

    choose(tmp_path)
    monkeypatch.setattr(os, "replace", refuse)
    assert [was_reused(), was_reused()] == [False, False]


@pytest.mark.skipif(os.name != "posix", reason="it asks the system for its longest path")
def test_a_folder_with_no_room_for_the_files_names_is_passed_over(choose, tmp_path):
    deep = tmp_path
    while len(str(deep)) < os.pathconf(tmp_path, "PC_PATH_MAX") - 80:
        deep /= "d" * 20
    deep.mkdir(parents=True)
    choose(deep)
    assert not cache.cache_root().is_relative_to(tmp_path)


def test_no_kernels_file_has_a_longer_name_than_the_one_that_a_folder_is_tried_with():
    lengths = []
    for source in (ROOT / "sim").rglob("*.py"):
        for decorated in source.read_text(encoding="utf-8").split("@kernel\ndef ")[1:]:
            name = decorated.split("(")[0]
            folder = cache._digest(Path(source))
            lengths.append(len(f"{folder}/{source.stem}.{name}-999.py311.99.nbc.tmp.{'x' * 16}"))
    assert cache.LONGEST_NAME - 30 < max(lengths) <= cache.LONGEST_NAME


def test_code_that_lies_under_the_name_of_other_types_is_not_run(choose, tmp_path):
    choose(tmp_path)
    compiled = kernel(double)
    assert (compiled(4), compiled(0.25)) == (8, 0.5)
    for_whole_numbers, for_fractions = sorted(tmp_path.rglob("*.nbc"))
    for_fractions.write_bytes(for_whole_numbers.read_bytes())
    assert kernel(double)(0.25) == 0.5
