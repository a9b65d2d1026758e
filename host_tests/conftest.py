import pytest
from hypothesis import settings

from support.pico import uf2  # noqa: F401

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _away_from_the_users_sounds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(folder))
        patch.setattr("platformdirs.user_data_path", lambda name: folder / name)
        yield


def pytest_collection_modifyitems(items):
    """Files that boot the Pico or fuzz go first, or one of them would keep a lone worker busy at the end."""
    slow = {item.path for item in items if item.get_closest_marker("pico") or item.path.stem == "test_fuzz"}
    items.sort(key=lambda item: item.path not in slow)
