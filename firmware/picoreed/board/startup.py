"""The first steps after power-up. `board` is a board file, which the build has checked."""

import gc
import io
from typing import TYPE_CHECKING, Any

import machine
import utime

from picoreed.board.assembly import connect
from picoreed.board.power_up import wants_repl
from picoreed.dsp.layout import FRAMES, PWM_OVERSAMPLING, Voice
from picoreed.hw import registers
from picoreed.hw.rings import aligned
from picoreed.portable import const
from picoreed.synth.engine import new_engine

if TYPE_CHECKING:
    from picoreed.board.app import App

__all__ = ("assemble", "wants_repl")

_DIN_RING_SIZE = const(4096)  # 1.3 s of a saturated cable: three of the slowest erases in a row
_AUDIO_RINGS_SIZE = const(2 * FRAMES * PWM_OVERSAMPLING * 4)
_GARBAGE_BYTES = const(10_000)  # between collections, so that what is kept packs low and leaves one large free block
# MicroPython looks for room from the bottom of the heap, even for a call's frame. Without a gap there, each search
# would pass over all that is kept, and take 0.4 ms.
_MOST_KEPT_BYTES = const(138_000)  # beside the voices, with room for one large piece. The rest may be that gap
_MOST_NURSERY_BYTES = const(32_000)
_FASTEST_AT_RESET_VOLTAGE = const(133)  # MHz
_VOLTAGE_MASK = const(0xF0)
_VOLTAGE_1_15 = const(12 << 4)


def _set_clock(megahertz: int) -> None:
    """Before any output starts: each works out its divider only once."""
    if megahertz > _FASTEST_AT_RESET_VOLTAGE and not registers.IS_RP2350:
        machine.mem32[registers.REGULATOR] = machine.mem32[registers.REGULATOR] & ~_VOLTAGE_MASK | _VOLTAGE_1_15
        utime.sleep_ms(1)
    machine.freq(megahertz * 1_000_000)


def assemble(board: dict[str, Any]) -> "App":
    """The large blocks come first, so that the heap is not left in pieces."""
    _set_clock(board["clock_mhz"])
    gc.collect()
    gc.threshold(_GARBAGE_BYTES)  # type: ignore[attr-defined]
    spare = gc.mem_free() - _MOST_KEPT_BYTES - 4 * Voice.WORDS * board["voices"]  # type: ignore[attr-defined]
    nursery = io.BytesIO(min(max(0, spare), _MOST_NURSERY_BYTES))  # type: ignore[arg-type]
    core = new_engine(board["voices"])
    rings = aligned(_DIN_RING_SIZE + _AUDIO_RINGS_SIZE, _DIN_RING_SIZE)
    app = connect(board, core, rings[:_DIN_RING_SIZE], rings[_DIN_RING_SIZE:])
    nursery.close()  # which frees it at once
    gc.threshold(-1)  # type: ignore[attr-defined]
    return app
