"""Other processes compile what this one will need, and nothing that becomes of them costs more than time."""

import importlib
import os
import select
import subprocess
import sys

import pytest
from public_data import ROOT

from cityhaul.sim.compiled import ahead, cache
from cityhaul.sim.compiled.ahead import Compiling, WarmUp

ENGINE = """
import os, pathlib, time
from cityhaul.sim.compiled.jit import kernel

@kernel
def {name}(number):
    return 2 * number

def toy():
    {name}(1)

def die():
    os._exit(1)

def linger(file):
    with open(file, "w") as pipe:
        print("started", file=pipe, flush=True)
        time.sleep(100)
"""


@pytest.fixture
def engines(tmp_path, monkeypatch):
    """Three modules with a kernel each, an empty cache, and a `Compiling` of their own."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(cache, "COMPILING", Compiling())
    cache.cache_root.cache_clear()
    names = ["first", "second", "third"]
    for name in names:
        (tmp_path / f"{name}_engine.py").write_text(ENGINE.format(name=name))
    yield [importlib.import_module(f"{name}_engine") for name in names]
    cache.COMPILING.expect([], 1)
    cache.cache_root.cache_clear()
    for name in names:
        del sys.modules[f"{name}_engine"]


def warm_up(engine, toy="toy", *arguments):
    return WarmUp(getattr(engine, toy), arguments, (engine.__name__,))


def test_a_helper_compiles_one_kernel_and_the_process_that_waits_for_it_another(engines):
    first, second, third = engines
    cache.COMPILING.expect([warm_up(second), warm_up(third)], cores=2)
    assert (first.first(4), second.second(4)) == (8, 8)
    assert second.second.stats.cache_hits and not second.second.stats.cache_misses
    assert third.third.stats.cache_misses


def test_a_kernel_whose_helper_died_is_compiled_here(engines):
    first, second, _ = engines
    cache.COMPILING.expect([warm_up(second, "die")], cores=2)
    assert (first.first(4), second.second(4)) == (8, 8) and second.second.stats.cache_misses


@pytest.mark.parametrize("why", ["cached", "one core", "embedded"])
def test_no_helper_is_started_in_vain(engines, monkeypatch, why):
    first, second, _ = engines
    if why == "cached":
        first.toy()
        importlib.reload(first)
    if why == "embedded":
        monkeypatch.setattr(sys, "executable", "qgis.exe")
    monkeypatch.setattr(ahead, "_Helper", lambda _: pytest.fail("a helper was started"))
    cache.COMPILING.expect([warm_up(second)], cores=1 if why == "one core" else 2)
    assert first.first(4) == 8


@pytest.mark.skipif(os.name != "posix", reason="it needs a named pipe")
def test_a_helper_ends_with_a_parent_that_is_killed(engines, tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    script = f"""
import time, first_engine, second_engine
from cityhaul.sim.compiled.ahead import COMPILING, WarmUp
COMPILING.expect([WarmUp(second_engine.linger, ({str(pipe)!r},), ("second_engine",))], 2)
first_engine.toy()
time.sleep(100)
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as parent, pipe.open() as from_helper:
        assert from_helper.readline() == "started\n"
        parent.kill()
        assert select.select([from_helper], [], [], 60)[0] and from_helper.read() == ""


SIGNATURES = f"""
import gc, sys
sys.path.insert(0, {str(ROOT / "tests" / "support")!r})
from numba.core.dispatcher import Dispatcher
from towns import grid_town
from cityhaul.agents import City
from cityhaul.sim.warm_ups import warm_ups

toys = warm_ups("search", 0)

def compiled():
    kernels = [each for each in gc.get_objects() if issubclass(type(each), Dispatcher) and each.stats.cache_path]
    covered = [kernel for kernel in kernels if any(toy.covers(kernel.__module__) for toy in toys)]
    return {{(kernel.__module__, kernel.__name__, str(types)) for kernel in covered for types in kernel.signatures}}

for toy in reversed(toys):
    toy.run()
    for module in toy.modules:
        assert any(name.startswith(module) for name, _, _ in compiled()), module
by_toys = compiled()
City(grid_town(), threads=1).run_model()
assert compiled() == by_toys, [signature[:2] for signature in compiled() - by_toys]
"""


def test_the_warm_ups_compile_what_a_run_needs_of_their_modules():
    done = subprocess.run([sys.executable, "-c", SIGNATURES], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
