import os

import pytest
from harness import ENGINES, warm_up
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiler(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    os.environ.pop("NO_COLOR", None)
    warm_up()


@pytest.fixture(params=ENGINES.values(), ids=ENGINES.keys())
def engine(request):
    """The option that picks each engine in turn."""
    return request.param
