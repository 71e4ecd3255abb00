import gc
import os

import pytest
from harness import ENGINES, warm_up
from hypothesis import HealthCheck, settings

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
    for language in OTHER_LANGUAGES:
        load(decode("warm-up", b""), None, language)  # Otherwise each child would parse the language's library.
    warm_up()


@pytest.fixture(params=ENGINES.values(), ids=ENGINES.keys())
def engine(request):
    """The option that picks each engine in turn."""
    return request.param
