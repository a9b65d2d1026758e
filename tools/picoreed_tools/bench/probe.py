"""The benchmark's main.py: the shipped firmware, with a mark before and after each turn of its main loop.

The second mark of a turn is the DIN parser's position. While GP14 is grounded, it collects too.
While GP13 is, it changes the voice bank and saves it.
"""

import gc
import json
from typing import Any

import machine

from picoreed.midi.parser_layout import Parser
from picoreed.portable import const

_MARK = const(0x4005800C)
_COLLECT_PIN = const(14)
_SAVE_PIN = const(13)
_BEGIN = const(1 << 20)


def assemble() -> Any:
    from picoreed.board import startup

    with open("board.json") as file:
        return startup.assemble(json.load(file))


def main() -> None:
    app = assemble()
    state, memory, wanted = (
        app.module.ports[0].state,
        machine.mem32,
        machine.Pin(_COLLECT_PIN, machine.Pin.IN, machine.Pin.PULL_UP),
    )
    saves = machine.Pin(_SAVE_PIN, machine.Pin.IN, machine.Pin.PULL_UP)
    app.start()
    memory[_MARK] = _BEGIN  # an empty turn, to show what the marks themselves cost
    memory[_MARK] = state[Parser.POSITION]
    while True:
        memory[_MARK] = _BEGIN
        app.turn()
        memory[_MARK] = state[Parser.POSITION]
        if not wanted.value():
            gc.collect()
        if not saves.value():
            app.module.wt11.voices[-1] ^= 1
            app.module.store.unsaved.add("voices")
            app.module.store.flush()


main()
