"""What messages cost on the whole emulated Pico, and the heap that they leave."""

from typing import Any

from picoreed.dialects.framing import bulk_dump
from picoreed.memory.xg_format import Bank
from picoreed.midi.codes import Controller, Status
from picoreed_tools.bench import workload
from picoreed_tools.bench.rig import Rig, Setup

_BEND_RANGE_OF_2 = ((Controller.RPN, 0), (Controller.RPN_FINE, 0), (Controller.DATA_ENTRY, 2))
_LAYERED_STRINGS = 48
_EXTRAS = {  # each stays in RAM with the next
    "and with MIDI thru": "F0 7D 70 72 01 04 01 F7",
    "and the panel's code": "F0 43 10 10 77 40 7F F7",
    "and in XG mode": "F0 43 10 4C 00 00 7E 00 F7 F0 7E 7F 09 01 F7",
    "and then GS": "F0 41 10 42 12 40 11 16 34 65 F7",
}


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


def _other_dialects() -> dict[str, bytes]:
    return {
        "a voice bank": workload.bank_dump(),
        "an 01V change": bytes.fromhex("F0 43 10 3E 04 00 00 0C 06 04 F7"),
        "an 01V dump": b"".join(bulk_dump(0, b"LM  8B34", b"Q\x28" + b"Bench".ljust(12) + bytes(24))),
        "an 01V recall": bytes.fromhex("F0 43 10 3E 04 02 01 28 00 F7"),
        "a TX81Z parameter": bytes.fromhex("F0 43 10 10 7C 00 10 F7"),
        "a library request": bytes.fromhex("F0 7D 70 72 0D F7"),
        "an 01V96i dump": b"".join(bulk_dump(0, b"LM  8C93", b"V\0\0\0\0" + bytes(62))),
        "a GS parameter": bytes.fromhex("F0 41 10 42 12 40 11 16 34 65 F7"),
        "a tuning": bytes.fromhex("F0 7F 7F 08 02 00 01 45 3C 40 00 F7"),
        "an FX770 dump": b"".join(bulk_dump(0, b"LM  8A20", b"M\0" + bytes(134))),
    }


def measure(setup: Setup) -> dict[str, Any]:
    rig, voices = Rig(setup), setup.voices
    rig.send(b"".join(workload.note_on(0, 40 + index) for index in range(voices)))
    notes, controllers = _message_costs(rig, {"WT11 note": [workload.note_on(0, key) for key in range(80, 88)]}, "WT11")
    heap = {"WT11 mode": rig.free_heap()}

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
    heap["XG mode"] = rig.free_heap()
    return {
        "notes": notes | more_notes,
        "controllers": controllers | more_controllers,
        "reset_and_16_programs_ms": reset_ms,
        "free_heap": heap | _heap_through_the_dialects(rig),
    }


def library_change_ms(setup: Setup) -> float:
    """From the start of a program change to a bank that was not the last one, until it has been acted on."""
    rig, times = Rig(setup, library=workload.stored_library(workload.bank(), 100)), []
    for reset in (b"", workload.XG_ON):
        rig.send(reset + workload.note_on(0, 60), 0.15)
        for bank in (1, 100, 50):
            rig.send(workload.control(0, Controller.BANK, Bank.USER) + workload.control(0, Controller.BANK_FINE, bank))
            times.append(rig.seconds(bytes([Status.PROGRAM, 31])))
    return round(1000 * max(times), 1)


def least_heap(setup: Setup) -> int:
    return min(_heap_through_the_dialects(Rig(setup)).values())


def _heap_through_the_dialects(rig: Rig) -> dict[str, int]:
    heap = {}
    rig.send(workload.all_sound_off() + workload.XG_ON)
    for name, message in _other_dialects().items():
        rig.send(message, 0.15)
        heap[f"XG mode, after {name}"] = rig.free_heap()
    rig.send(workload.GM_OFF, 0.1)
    heap["WT11 mode, after all that"] = rig.free_heap()
    for name, text in _EXTRAS.items():
        rig.send(bytes.fromhex(text), 0.15)
        heap[name] = rig.free_heap()
    return heap
