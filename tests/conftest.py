import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle ones spin, on the core of the other process
# Two processes that compile one kernel at once can mix up numba's index of it.
os.environ["NUMBA_CACHE_DIR"] = str(
    Path(__file__).with_name("__pycache__") / os.environ.get("PYTEST_XDIST_WORKER", "gw0")
)

from windlayout import Project

gc.set_threshold(50_000, 20, 20)  # compiling kernels makes objects by the million
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# So many that both processes take equally long.
_WINDOW_WITHOUT_SEARCHES = (
    "test_engine",
    "test_inspecting",
    "test_terrain_and_wind",
    "test_loads",
    "test_degradation",
    "test_exporting",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep tests that need the same kernels in one process, so that each kernel is compiled only once."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            searches = item.path.parent.name in ("optimize", "gui") and item.path.stem not in _WINDOW_WITHOUT_SEARCHES
            item.add_marker(pytest.mark.xdist_group("searches" if searches else "rest"))


def pytest_collection_finish():
    """The peers' modules need not be searched for garbage again and again."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def own_data(tmp_path_factory):
    """Catalogues and synthetic files must not land among the user's own."""
    os.environ["WINDLAYOUT_DATA"] = str(tmp_path_factory.mktemp("own data"))


@pytest.fixture(scope="session")
def data():
    """Real third-party files, which may not be redistributed and so are kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the real test files are not in {folder}")
    return folder


@pytest.fixture(scope="session")
def gasiri():
    return Project.open("gasiri")
