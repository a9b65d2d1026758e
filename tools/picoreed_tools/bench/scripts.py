"""A script's delay, timers and heap on the emulated Pico. Run `python -m picoreed_tools.bench.scripts`."""

import random
import sys

import numpy as np

from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.emulator.pico import MARK_ADDRESS, Pico
from picoreed_tools.micropython_image import find_uf2

_NOTES = 25  # for each figure
_TIMER_SECONDS = 0.0125
_TARGETS = {"din_handler_ms": 5, "usb_handler_ms": 5, "din_untaken_ms": 3, "timer_spread_ms": 2}
# Channels 1 and 2 are on the left. Channel 3 holds eight notes on the right, where they hide nothing.
_SCRIPT = f"""
import gc, machine
from picoreed import script
for channel in range(3):
    script.choose("DrawbarOrg", channel + 1)
    script.play(script.CONTROL + channel, 91, 0)
    script.play(script.CONTROL + channel, 10, 127 * (channel == 2))
for key in range(60, 68):
    script.play(script.NOTE_ON + 2, key, 40)

@script.on_message(channel=1)
def octaves(status, first, second):
    script.play(status, first, second)
    if status & 0xE0 == 0x80:
        script.play(status, first + 12, second)

@script.every(ms={_TIMER_SECONDS * 1000})
def tick():
    machine.mem32[{MARK_ADDRESS}] = 1

gc.collect()
machine.mem32[{MARK_ADDRESS}] = gc.mem_free()
"""


def measure(board: str = "pico-pcm5102a") -> dict[str, float]:
    pico = Pico(find_uf2(), firmware_files(load_board(board)) | {"state/script/bench.py": _SCRIPT.encode()})
    pico.run_until(lambda: len(pico.marks) > 10)
    free, first = pico.marks[0].value, len(pico.marks)
    figures = {
        "din_handler_ms": _worst_wait(pico, 0, is_usb=False),
        "usb_handler_ms": _worst_wait(pico, 0, is_usb=True),
        "din_untaken_ms": _worst_wait(pico, 1, is_usb=False),
        "usb_untaken_ms": _worst_wait(pico, 1, is_usb=True),
    }
    times = np.array([mark.time for mark in pico.marks[first:]])
    errors = 1000 * (times - _TIMER_SECONDS * np.arange(len(times)))
    drift = np.median(errors[-40:]) - np.median(errors[:40])
    return figures | {"timer_spread_ms": np.ptp(errors), "timer_drift_ms": drift, "free_heap_bytes": free}


def _worst_wait(pico: Pico, channel: int, is_usb: bool) -> float:
    """From a Note On's last byte to its first sample."""
    waits, chance = [], random.Random(channel)
    for _ in range(_NOTES):
        pico.run_until(lambda: not pico.audio.recording(pico.now - 0.004).stereo[:, 0].any())
        pico.run(chance.uniform(0, 0.004))
        note = bytes([0x90 + channel, 69, 127])
        start = pico.now if is_usb else pico.midi_in.send(note)
        if is_usb:
            pico.usb_midi.send(note)
        pico.run(0.012)
        sound = pico.audio.recording(start)
        waits.append(np.flatnonzero(sound.stereo[:, 0])[0] / sound.rate)
        pico.midi_in.send(bytes([0x80 + channel, 69, 0, 0xB0 + channel, 120, 0]))
    return float(1000 * max(waits))


if __name__ == "__main__":
    for key, figure in measure(*sys.argv[1:]).items():
        print(f"{key:18}{figure:10.2f}" + (f"   at most {_TARGETS[key]}" if key in _TARGETS else ""))
