"""I2S from a PIO state machine: 16 bits a channel, 32 bit clocks a frame."""

from typing import Any

import machine
from rp2 import PIO, StateMachine

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE
from picoreed.portable import const

_STATE_MACHINE = const(0)  # of PIO 0, which makes this its DMA request number too
_CYCLES_A_FRAME = const(64)
# As text, because the PIO assembler writes to a program's globals, and those of a frozen module cannot change.
_PROGRAM = """
def program():
    # Side-set bit 0 is the bit clock, bit 1 the word clock, which changes one bit before the word does.
    set(x, 14).side(0b01)
    label("left")
    out(pins, 1).side(0b00)
    jmp(x_dec, "left").side(0b01)
    out(pins, 1).side(0b10)
    set(x, 14).side(0b11)
    label("right")
    out(pins, 1).side(0b10)
    jmp(x_dec, "right").side(0b11)
    out(pins, 1).side(0b00)
"""


def _assembled() -> object:
    from rp2 import asm_pio  # which is Python, and so has no address that the frozen code could hold

    namespace: dict[str, Any] = {}
    exec(_PROGRAM, namespace)
    return asm_pio(out_init=PIO.OUT_LOW, sideset_init=(PIO.OUT_LOW,) * 2, autopull=True)(namespace["program"])


class I2s:
    block_bytes = FRAMES * 4
    request = _STATE_MACHINE
    period = 0

    def __init__(self, data_pin: int, bit_clock_pin: int) -> None:
        """The word clock is on the pin after the bit clock."""
        self._pins = (data_pin, bit_clock_pin)
        self._program = _assembled()

    def start(self) -> object:
        """Returns where DMA is to write."""
        data, clocks = map(machine.Pin, self._pins)
        rate = SAMPLE_RATE * _CYCLES_A_FRAME
        self._machine = StateMachine(_STATE_MACHINE, self._program, rate, out_base=data, sideset_base=clocks)
        self._machine.active(True)
        return self._machine

    def stop(self) -> None:
        self._machine.active(False)
