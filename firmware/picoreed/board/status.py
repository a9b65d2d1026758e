"""What `app.status()` returns."""

from typing import TYPE_CHECKING, Any, cast

import machine

from picoreed.dsp.layout import BLOCK_MICROS, Core

if TYPE_CHECKING:
    from picoreed.hw.audio import Audio
    from picoreed.hw.din import Din
    from picoreed.module import Module
    from picoreed.protocols import Driver


def figures(
    module: "Module", audio: "Audio", din: "Driver", last_block: tuple[int, int], free_heap: int
) -> dict[str, Any]:
    core, (busy_micros, voices) = module.core, last_block
    return {
        "mode": ("wt11", "xg")[module.mode_number],
        "cores": audio.filler.cores,
        "clock_hz": machine.freq(),
        "load_percent": 100 * busy_micros // BLOCK_MICROS,
        "voices": voices,
        "voice_limit": core[Core.VOICE_LIMIT],
        "voices_shed": core[Core.SHED],
        "missed_blocks": audio.missed_blocks(),
        "free_heap_bytes": free_heap,
        "din_line_errors": cast("Din", din).line_errors,
        "ignored_sysex": module.reception.ignored,
        "faults": module.faults.counts,
        "last_fault": module.faults.last,
        "last_exception": module.faults.last_exception,
    }
