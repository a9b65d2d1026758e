"""A display draws in steps, and any message or press may come between two of them."""

import random

import pytest

from support.dx7 import bank_dump, sine, sines, voice_dump
from support.front_panel import BANK, DEC, EDIT, INC, PLAY, STORE, UTIL, Front, remote
from support.long import LONG
from support.rig import voice, wire

MESSAGES = [
    *map(wire, ("B0 00 00 C0 7F", "B0 00 00 C0 01", "B0 00 3F 20 01 C0 1F", "F0 43 10 4C 00 00 7E 00 F7")),
    *map(wire, ("F0 7E 7F 09 02 F7", "F0 43 10 10 02 7F F7", "F0 43 10 10 01 01 F7", "F0 43 10 01 07 03 F7")),
    *map(remote, (PLAY, PLAY, UTIL, EDIT, EDIT, BANK, BANK, DEC, INC, STORE)),
    voice_dump(sine("Mine")),
    voice('name = "Sent"'),
]


@pytest.mark.parametrize("seed", range(20 if LONG else 2))
def test_the_text_stays_printable_whatever_comes_between_two_steps(seed):
    front, dice = Front(), random.Random(seed)
    front.send(bank_dump(sines("Six")))
    screen = front.module.panel.screen
    steps = screen.steps()
    for _ in range(1500):
        front.send(dice.choice(MESSAGES))
        screen.view.notify("")
        with front.running():
            for _ in range(dice.randint(1, 12)):
                next(steps)
        assert screen.text.decode().isprintable()


def test_a_six_operator_voice_is_chosen_while_the_last_performance_is_being_drawn():
    front = Front()
    front.send("C0 7F")
    steps = front.module.panel.screen.steps()
    for count in range(4):
        front.send("B0 00 00 C0 7F")
        for _ in range(count):
            next(steps)
        front.send(voice_dump(sine("Mine")))
        any(steps)
        assert front.lines()[0].startswith("E01*")
