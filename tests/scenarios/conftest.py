"""The fixtures of all scenarios. tests/README.md describes them."""
import pytest

pytest.register_assert_rewrite("harness")

from harness.lab import Lab, Pairing  # noqa: E402
from harness.world import World  # noqa: E402


@pytest.fixture
def world(tmp_path):
    world = World(tmp_path)
    yield world
    world.close()


def _factory(stage, world):
    def make(*arguments, start=True, **options):
        made = stage(world, *arguments, **options)
        return made.start() if start else made
    return make


@pytest.fixture
def make_lab(world):
    return _factory(Lab, world)


@pytest.fixture
def make_pairing(world):
    return _factory(Pairing, world)


@pytest.fixture
def lab(make_lab):
    return make_lab()


@pytest.fixture
def pairing(make_pairing):
    return make_pairing()


@pytest.fixture(params=["prins", "tls"])
def security(request):
    return request.param


@pytest.fixture
def any_lab(make_lab, security):
    return make_lab(security)
