"""What messages cost on the whole emulated Pico."""

from typing import Any

from picoreed.midi.codes import Controller, Status
from picoreed_tools.bench import workload
from picoreed_tools.bench.rig import Rig, Setup

_BEND_RANGE_OF_2 = ((Controller.RPN, 0), (Controller.RPN_FINE, 0), (Controller.DATA_ENTRY, 2))
_LAYERED_STRINGS = 48


def _message_costs(rig: Rig, notes: dict[str, list[bytes]], mode: str) -> tuple[dict[str, int], dict[str, int]]:
    """The dearest of each kind, with every voice in use, so that each note steals one."""
    controllers = {
        f"{mode} breath": [workload.control(0, Controller.BREATH, value) for value in (90, 100, 110)],
        f"{mode} wheel": [workload.control(0, Controller.WHEEL, value) for value in (10, 20, 30)],
        f"{mode} volume": [workload.control(0, Controller.VOLUME, value) for value in (90, 95, 100)],
        f"{mode} pan": [workload.control(0, Controller.PAN, value) for value in (10, 100, 64)],
        f"{mode} sustain": [workload.control(0, Controller.SUSTAIN, value) for value in (127, 0)],
        f"{mode} vibrato rate": [workload.control(0, Controller.VIBRATO_RATE, value) for value in (70, 64)],
        f"{mode} RPN": [workload.control(0, *pair) for pair in _BEND_RANGE_OF_2],
        f"{mode} bend": [bytes([Status.BEND, 0, value]) for value in (70, 50, 64)],
        f"{mode} pressure": [bytes([Status.PRESSURE, value]) for value in (10, 0)],
    }
    first, second = (
        {name: max(map(rig.cycles, group)) for name, group in kinds.items()} for kinds in (notes, controllers)
    )
    return first, second


def measure(setup: Setup) -> dict[str, Any]:
    rig, voices = Rig(setup), setup.voices
    rig.send(b"".join(workload.note_on(0, 40 + index) for index in range(voices)))
    notes, controllers = _message_costs(rig, {"WT11 note": [workload.note_on(0, key) for key in range(80, 88)]}, "WT11")

    programs = b"".join(bytes([Status.PROGRAM + channel, 8 * channel]) for channel in range(16))
    reset_ms = {}
    for name, reset in (("XG On from WT11 mode", workload.XG_ON), ("GM2 On", bytes.fromhex("F0 7E 7F 09 03 F7"))):
        reset_ms[name] = round(1000 * rig.seconds(reset + programs), 1)

    rig.send(workload.parts(), 0.08)
    rig.send(workload.sends(40, 40) + workload.chord(voices))
    kinds = {
        "XG note": [workload.note_on(key % 8, key) for key in range(80, 88)],
        "XG drum": [workload.note_on(9, key) for key in (36, 38, 42, 46, 49)],
    }
    more_notes, more_controllers = _message_costs(rig, kinds, "XG")
    rig.send(workload.all_sound_off() + bytes([Status.PROGRAM + 10, _LAYERED_STRINGS]), 0.05)
    more_notes["XG layered note"] = max(rig.cycles(workload.note_on(10, key)) for key in (60, 64, 67))
    return {
        "notes": notes | more_notes,
        "controllers": controllers | more_controllers,
        "reset_and_16_programs_ms": reset_ms,
    }
