"""Fixtures for tests that boot the whole emulated Pico."""

import textwrap

import pytest

from picoreed_tools.emulator.pico import MARK_ADDRESS, Pico
from picoreed_tools.errors import UserError
from picoreed_tools.micropython_image import find_uf2


@pytest.fixture(scope="session")
def uf2():
    try:
        return find_uf2()
    except UserError as error:
        pytest.skip(str(error))


def boot(uf2, program, **options):
    """A Pico that has run `program`, as main.py, up to its first call of `mark()`."""
    prelude = f"import machine, rp2, time\ndef mark(value=0): machine.mem32[{MARK_ADDRESS}] = value\n"
    pico = Pico(uf2, {"main.py": (prelude + textwrap.dedent(program)).encode()}, **options)
    pico.run_until(lambda: pico.marks, 1)
    return pico
