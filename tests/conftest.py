import gc
import os
import shutil
import zlib
from collections import defaultdict
from contextlib import suppress

import pytest
from filelock import FileLock, Timeout
from harness import ENGINES, warm_up
from hypothesis import HealthCheck, settings

from fxjit.core.system import IS_WINDOWS
from fxjit.engine.compiling import base_object, bridge_object
from fxjit.frontend.languages import OTHER_LANGUAGES, load
from fxjit.frontend.reading import decode
from fxjit.specialize.target import Target

collect_ignore = ["runs/test_signals.py", "runs/test_systems.py", "tools/test_repl.py"] * IS_WINDOWS
BASES = {"checking": Target(is_checking=True), "profiling": Target(is_profiling=True)}

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="run the sampled tests on all of their inputs")


def pytest_collection_modifyitems(config, items):
    """Keeps the same third of each sampled test every time. A hash picks it, so it is not all on one engine."""
    inputs = defaultdict(list)
    for item in items:
        if item.get_closest_marker("sampled") and not config.getoption("thorough"):
            inputs[item.function].append(item)
    shuffled = [sorted(each, key=lambda item: zlib.crc32(item.name.encode())) for each in inputs.values()]
    left_out = {item for each in shuffled for index, item in enumerate(each) if index % 3}
    config.hook.pytest_deselected(items=[*left_out])
    items[:] = [item for item in items if item not in left_out]


def build_bases(folder):
    """Each worker builds those that no other has begun, and then waits for the rest."""
    os.environ["XDG_CACHE_HOME"] = str(folder)
    folder.mkdir(exist_ok=True)
    for waits in (False, True):
        for name, target in BASES.items():
            with suppress(Timeout), FileLock(folder / name, -1 if waits else 0):
                base_object(load(decode("warm-up", b"1"), None, None), target)
                bridge_object(target.is_checking)


@pytest.fixture(scope="session", autouse=True)
def compiler(tmp_path_factory, worker_id):
    own = tmp_path_factory.mktemp("cache")
    build_bases(common := (own if worker_id == "master" else tmp_path_factory.getbasetemp().parent) / "bases")
    shutil.copytree(common / "fxjit", own / "fxjit", copy_function=shutil.copyfile)
    os.environ["XDG_CACHE_HOME"] = str(own)
    os.environ.pop("NO_COLOR", None)
    gc.set_threshold(100_000)  # As the command does.
    for language in OTHER_LANGUAGES:
        load(decode("warm-up", b""), None, language)  # Otherwise each child would parse the language's library.
    warm_up()


@pytest.fixture(params=ENGINES.values(), ids=ENGINES.keys())
def engine(request):
    """The option that picks each engine in turn."""
    return request.param
