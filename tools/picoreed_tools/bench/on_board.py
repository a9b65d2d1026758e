"""Figures that a real board measures of itself, while it plays. Its half is picoreed/board/bench.py."""

from statistics import fmean
from typing import Any

from picoreed.dsp.layout import FRAMES, OPERATORS, SAMPLE_RATE
from picoreed.memory.voice_format import PACKED_VOICE_SIZE
from picoreed.midi.codes import Controller, Status
from picoreed.service.protocol import REQUEST_BYTES, Ask
from picoreed_tools.bench import workload
from picoreed_tools.device.visit import Visit

_BLOCK_MICROS = 1e6 * FRAMES / SAMPLE_RATE
_MEASURED_BLOCKS = 60
_SETTLING_BLOCKS = 30  # an effect clears its memory and fades in
_SEND_LEVEL = 40
_NOTES = [workload.note_on(key % workload.ALGORITHMS, key) for key in range(100, 108)]
_CONTROLLERS = [
    workload.control(0, Controller.BREATH, 100),
    workload.control(0, Controller.WHEEL, 20),
    workload.control(0, Controller.VOLUME, 95),
    workload.control(0, Controller.PAN, 10),
    workload.control(0, Controller.VIBRATO_RATE, 70),
    bytes([Status.BEND, 0, 70]),
    bytes([Status.PRESSURE, 10]),
]


def measure(board: Visit) -> dict[str, Any]:
    """The board puts itself back as it was when the visit ends."""
    before = board.value(Ask.STATUS)
    about: dict[str, Any] = board.value(Ask.BENCH)
    megahertz, polyphony = before["clock_hz"] / 1e6, about.pop("polyphony")
    _send(board, Ask.TAKE_VOICES, workload.bank()[: workload.ALGORITHMS * PACKED_VOICE_SIZE])
    _send(board, Ask.PLAY, workload.parts().removeprefix(workload.XG_ON) + workload.chord(polyphony))
    dry, dry_voices = board.value(Ask.TIME_BLOCKS, bytes([_MEASURED_BLOCKS]))
    _send(board, Ask.PLAY, workload.sends(_SEND_LEVEL, _SEND_LEVEL))
    board.answer(Ask.TIME_BLOCKS, bytes([_SETTLING_BLOCKS]))
    wet, voices = board.value(Ask.TIME_BLOCKS, bytes([_MEASURED_BLOCKS]))
    after = board.value(Ask.STATUS)
    save_micros, blocks_lost = board.value(Ask.TIME_SAVE)
    note_on, controller = (_dearest(board, messages, megahertz) for messages in (_NOTES, _CONTROLLERS))
    return about | {
        "cores": before["cores"],
        "cycles_per_operator_sample": round(fmean(dry) * megahertz / (dry_voices * OPERATORS * FRAMES), 2),
        "voices": voices,
        "clock_hz": before["clock_hz"],
        "load": round(fmean(wet) / _BLOCK_MICROS, 3),
        "worst_block_load": round(max(wet) / _BLOCK_MICROS, 3),
        "missed_blocks": after["missed_blocks"] - before["missed_blocks"],
        "voices_shed": after["voices_shed"] - before["voices_shed"],
        "note_on_cycles": note_on,
        "controller_cycles": controller,
        "blocks_lost_in_save": blocks_lost,
        "save_ms": round(save_micros / 1000),
        "free_heap_bytes": before["free_heap_bytes"],
    }


def _send(board: Visit, ask: Ask, data: bytes) -> None:
    for start in range(0, len(data), REQUEST_BYTES):
        board.answer(ask, data[start : start + REQUEST_BYTES])


def _dearest(board: Visit, messages: list[bytes], megahertz: float) -> int | None:
    """In cycles. None if any is too long to fit between two blocks, for it might be the dearest."""
    timings = [_micros(board, message) for message in messages]
    return None if None in timings else round(max(filter(None, timings)) * megahertz)


def _micros(board: Visit, message: bytes, tries: int = 4) -> int | None:
    for _ in range(tries):
        micros, is_alone = board.value(Ask.TIME_MESSAGE, message)
        if is_alone:
            return int(micros)
    return None
