import os
import pickle
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cityhaul.sim import array_cache
from cityhaul.sim.array_cache import cached


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CITYHAUL_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def squares(count, made=None, key=None):
    def make():
        if made is not None:
            made.append(count)
        return np.arange(count) ** 2

    found = cached(key or (lambda: f"squares{count}"), make, lambda array: {"a": array}, lambda arrays: arrays["a"])
    assert found.tolist() == [number * number for number in range(count)]


def test_each_is_made_once():
    made = []
    for count in (3, 4, 3, 4):
        squares(count, made)
    assert made == [3, 4]


def test_no_damaged_byte_or_cut_gives_a_wrong_answer(folder):
    squares(5)
    (path,) = folder.iterdir()
    whole = path.read_bytes()
    for at in range(0, len(whole), 3):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            squares(5)
    squares(5, made := [])
    assert not made


def test_an_entry_under_another_name_is_not_believed(folder):
    squares(3)
    (path,) = folder.iterdir()
    path.rename(folder / path.name.replace("3", "4"))
    squares(4)


class Marker:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_a_pickle_is_never_loaded(folder, tmp_path):
    squares(3)
    (path,) = folder.iterdir()
    with zipfile.ZipFile(path, "w") as archive, archive.open("a", "w") as member:
        np.save(member, np.array([Marker(tmp_path / "loaded")], object), allow_pickle=True)
    squares(3)
    path.write_bytes(pickle.dumps(Marker(tmp_path / "loaded")))
    squares(3)
    assert not (tmp_path / "loaded").exists()


def test_a_folder_that_cannot_be_written_costs_only_time(folder):
    folder.write_text("a file is in the way")
    squares(3, made := [])
    squares(3, made)
    assert made == [3, 3]


def test_writers_at_the_same_time_leave_one_whole_entry(folder):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(squares, [20_000] * 16))
    squares(20_000, made := [])
    assert not made and len(list(folder.iterdir())) == 1


def test_nothing_is_kept_of_an_input_that_changed_while_it_was_read(folder):
    squares(3, key=iter(["before", "after"]).__next__)
    assert not folder.exists()


def test_the_entry_used_longest_ago_makes_room(folder, monkeypatch):
    monkeypatch.setattr(array_cache, "MOST_BYTES", 20_000)
    for count in (1000, 1001):
        squares(count)
        os.utime(next(folder.glob(f"*{count}*")), (count, count))
    (folder / "notes.txt").write_bytes(b"mine" * 10_000)
    squares(1000)
    squares(1002)
    assert sorted(path.name.split(".")[0] for path in folder.iterdir()) == ["notes", "squares1000", "squares1002"]
