import gc
import os
from importlib import import_module

import pytest
from harness import ENGINES, warm_up
from hypothesis import HealthCheck, settings

from fxjit.core.limits import VERIFYING_VARIABLE
from fxjit.frontend.languages import OTHER_LANGUAGES, load
from fxjit.frontend.reading import decode

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiler(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    os.environ.pop("NO_COLOR", None)
    gc.set_threshold(100_000)  # As the command does.
    import_module("fxjit.cli.native")
    import_module("fxjit.cli.run")
    for language in OTHER_LANGUAGES:
        load(decode("warm-up", b""), None, language)  # Otherwise each child would parse the language's library.
    warm_up()


@pytest.fixture
def verified_once(monkeypatch):
    """For large programs, where verifying after every pass would take a good part of the time."""
    monkeypatch.setenv(VERIFYING_VARIABLE, "last")


@pytest.fixture(params=ENGINES.values(), ids=ENGINES.keys())
def engine(request):
    """The option that picks each engine in turn."""
    return request.param
