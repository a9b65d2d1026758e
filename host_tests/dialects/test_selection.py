"""The request for what is selected, as docs/sysex.md has it."""

import pytest

from picoreed_tools.engine import Engine
from support import dx7
from support.library import SELECT, own

FUNCTIONS = (0, 2, 0, 0, 0, 0, 50, 1, 0, 0, 99, 4, 0, 0)  # docs/six-operator-voices.md


@pytest.mark.parametrize(
    ("sent", "report"),
    [
        (b"\xc0\x04", (0, 4, 0, 4, 0, *FUNCTIONS)),
        (b"\xc0\x04" + bytes.fromhex("F0 43 10 12 35 01 F7  F0 43 10 10 08 01 F7"), (3, 4, 0, 4, 0, *FUNCTIONS)),
        (b"\xc0\x04" + bytes.fromhex("F0 43 10 12 5D 0C F7"), (1, 4, 0, 4, 3, *FUNCTIONS)),
        (own(SELECT, 0, 1, 2), (4, 0, 1, 2, 0, *FUNCTIONS)),
        (own(SELECT, 0, 1, 34), (28, 0, 0, 2, 0, *FUNCTIONS)),
        (dx7.bank_dump(dx7.sines("A")) + b"\xc0\x07" + dx7.function(dx7.MONO, 1), (12, 1, 0, 7, 0, 1, *FUNCTIONS[1:])),
    ],
    ids=["performance", "edited", "muted", "D03", "E03", "library"],
)
def test_the_module_says_what_is_selected(sent, report):
    with Engine("wt11") as engine:
        engine.send(sent + own(0x19))
        engine.render(4800)
        assert engine.replies() == own(0x1A, *report)
