"""Fixtures for tests that boot the whole emulated Pico."""

import pytest

from picoreed_tools.errors import UserError
from picoreed_tools.micropython_image import find_uf2


@pytest.fixture(scope="session")
def uf2():
    try:
        return find_uf2()
    except UserError as error:
        pytest.skip(str(error))
