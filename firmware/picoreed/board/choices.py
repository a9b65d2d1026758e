"""Which of the audio drivers a board has. Only those are loaded."""

from typing import TYPE_CHECKING, Any

import machine

from picoreed.faults import EXCEPTION
from picoreed.hw import registers

if TYPE_CHECKING:
    from picoreed.hw.din import Din
    from picoreed.hw.i2s import I2s
    from picoreed.hw.interrupt import Interrupt
    from picoreed.hw.pwm import Pwm
    from picoreed.hw.second_core import SecondCore
    from picoreed.module import Module


def choose_output(audio: dict[str, Any]) -> "I2s | Pwm":
    if audio["output"] == "i2s":
        from picoreed.hw.i2s import I2s

        return I2s(audio["data"], audio["bit_clock"])
    from picoreed.hw.pwm import Pwm

    return Pwm(audio["left"])


def choose_second_core(module: "Module", din: "Din") -> "SecondCore | None":
    """Unless it cannot be trusted."""
    has_hung = machine.mem32[registers.RESTART_NOTE] == registers.CORE_1_HUNG
    machine.mem32[registers.RESTART_NOTE] = 0
    if not has_hung:
        from picoreed.hw.launch import is_possible
        from picoreed.hw.second_core import SecondCore

        if is_possible():
            return SecondCore(module, din)
    module.faults.report(EXCEPTION, "one core only: " + ("core 1 hung" if has_hung else "unknown MicroPython"))
    return None


def choose_interrupt() -> "Interrupt":
    from picoreed.hw.interrupt import Interrupt

    return Interrupt()
