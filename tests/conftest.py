import os
import pickle

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache_of_maps(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CITYHAUL_CACHE_DIR", str(tmp_path_factory.mktemp("maps")))
        yield


@pytest.fixture(scope="session")
def example_files(tmp_path_factory):
    from cityhaul.scenarios import write_example

    return write_example(tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="session")
def example_run(example_files, tmp_path_factory):
    """Where tests run in several processes, the first to finish it leaves it for the others."""
    from cityhaul.agents import simulate
    from cityhaul.scenarios import load

    own = tmp_path_factory.getbasetemp()
    shared = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "example.pickle"
    if not shared.exists():
        (own / "draft.pickle").write_bytes(pickle.dumps(simulate(load(example_files), threads=2)))
        (own / "draft.pickle").replace(shared)
    return pickle.loads(shared.read_bytes())


@pytest.fixture(scope="session")
def example_folder(example_run, tmp_path_factory):
    from cityhaul.analysis import save_run

    folder = tmp_path_factory.mktemp("run")
    save_run(example_run, folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    from browser import CHROMIUM, chromium

    if not CHROMIUM:
        pytest.skip("there is no chromium on PATH")
    with chromium() as started:
        yield started
