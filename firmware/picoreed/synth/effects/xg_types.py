"""XG's effect types and value scales: one row a type gives the firmware's tables and the table in docs/effects.md."""

import struct
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from picoreed.dsp.effects.layout import GUARD, MEMORY_SAMPLES, WHOLE
from picoreed.dsp.layout import Record, auto
from picoreed.synth.effects.scales import HALF_RATE, LFO_STEP_PER_HZ, pole

__baked__ = True

# Samples of the delay memory. The variation and the insertions share what the reverb and the chorus leave.
REVERB_SAMPLES = 64 * GUARD
SWEEP_SAMPLES = 13 * GUARD
LEAST_SPACE_SAMPLES = 16 * GUARD  # with fewer, a reverb or a gate is Thru
POOL_START = REVERB_SAMPLES + SWEEP_SAMPLES
POOL_SAMPLES = MEMORY_SAMPLES - POOL_START

PARAMETERS = 16
DRY_WET = 9  # the index of parameter 10


class Family(Record):
    """How a type is played. The order groups them by the memory that they need."""

    NONE = auto()
    THRU = auto()
    TREMOLO = auto()
    AUTO_PAN = auto()
    DISTORTION = auto()
    OVERDRIVE = auto()
    AMPLIFIER = auto()
    ROTARY = auto()  # from here, SWEEP_SAMPLES
    SYMPHONIC = auto()
    PHASER = auto()
    FLANGER = auto()
    CHORUS = auto()
    HALL = auto()  # from here, a share of the pool; these three are in the order of Space
    ROOM = auto()
    PLATE = auto()
    GATE = auto()
    REVERSE_GATE = auto()
    KARAOKE = auto()
    DELAY_LCR = auto()  # from here, parameters are 14 bits wide
    DELAY_LR = auto()
    ECHO = auto()
    CROSS_DELAY = auto()


def _controlled(family: int) -> int:
    """The index of the parameter that controllers move: the rate, the drive, or else dry/wet."""
    return 0 if Family.TREMOLO <= family <= Family.ROTARY else DRY_WET


CONTROLLED = bytes(_controlled(family) for family in range(Family.CROSS_DELAY + 1))


@dataclass(frozen=True)
class Type:
    """Parameters are numbered from 1. Those that are neither heard nor approximated are stored only."""

    name: str
    family: Family
    defaults: dict[int, tuple[int, ...]]  # by LSB, from parameter 1
    heard: dict[int, str] = field(default_factory=dict)
    approximated: dict[int, str] = field(default_factory=dict)


_MIX = {10: "dry/wet"}
_PHASE = {14: "phase difference"}
_FLAT_EQ = (28, 64, 46, 64)
_FLAT_MIDDLE = (40, 64, 10)


def _reverb(name: str, family: Family, rows: dict[int, tuple[int, ...]]) -> Type:
    """A row is parameters 1-5 and 11-14."""
    defaults = {lsb: (*row[:5], 0, 0, 0, 0, 40, *row[5:], 64) for lsb, row in rows.items()}
    approximated = {2: "diffusion", 3: "initial delay", 4: "high-pass", 5: "low-pass", 14: "high damping"}
    return Type(name, family, defaults, {1: "time"} | _MIX, approximated)


def _chorus(name: str, family: Family, rows: dict[int, tuple[int, ...]]) -> Type:
    """A row is parameters 1-4 and 10."""
    defaults = {lsb: (*row[:4], 0, *_FLAT_EQ, row[4]) for lsb, row in rows.items()}
    heard = {1: "rate", 3: "feedback"}
    if family == Family.FLANGER:
        defaults, heard = {lsb: (*row, *_FLAT_MIDDLE, 4) for lsb, row in defaults.items()}, heard | _PHASE
    return Type(name, family, defaults, heard, {2: "depth", 4: "delay offset"} | _MIX)


def _single(
    name: str, family: Family, first: tuple[int, ...], mix: int, heard: dict[int, str], approximated: dict[int, str]
) -> Type:
    if family >= Family.DELAY_LCR:
        defaults = (*first, *(0,) * (DRY_WET - len(first)), mix, 0, 0, *_FLAT_EQ)
    else:
        defaults = (*first, *(0, 0, 0, 0, 0, *_FLAT_EQ)[len(first) :], mix)
    if family == Family.AUTO_PAN:  # it has no dry/wet
        return Type(name, family, {0: defaults}, heard, approximated)
    if Family.SYMPHONIC <= family <= Family.CHORUS:
        return Type(name, family, {0: defaults}, heard, approximated | _MIX)
    return Type(name, family, {0: defaults}, heard | _MIX, approximated)


def _gate(name: str, family: Family, rows: dict[int, tuple[int, ...]]) -> Type:
    """A row is parameters 1-7, 11 and 12."""
    defaults = {lsb: (*row[:7], 0, 0, 32, *row[7:], 10) for lsb, row in rows.items()}
    return Type(name, family, defaults, _MIX, {2: "size", 3: "diffusion", 6: "high-pass", 7: "low-pass"})


def _drive(name: str, family: Family, first: tuple[int, ...]) -> Type:
    low_pass = len(first) - 1
    approximated = {1: "drive", low_pass: "low-pass", low_pass + 1: "output level"}
    return _single(name, family, (*first, *(0,) * (DRY_WET - len(first))), 127, {}, approximated)


# fmt: off
TYPES = {  # by MSB; any other is Thru
    0x00: Type("No effect", Family.NONE, {0: ()}),
    0x01: _reverb("Hall", Family.HALL, {0: (18, 10, 8, 13, 49, 0, 4, 50, 8), 1: (25, 10, 28, 6, 46, 13, 3, 74, 7)}),
    0x02: _reverb("Room", Family.ROOM, {
        0: (5, 10, 16, 4, 49, 5, 3, 64, 8), 1: (12, 10, 5, 4, 38, 0, 4, 50, 8), 2: (9, 10, 47, 5, 36, 0, 4, 60, 8)}),
    0x03: _reverb("Stage", Family.HALL, {0: (19, 10, 16, 7, 54, 0, 3, 64, 6), 1: (11, 10, 16, 7, 51, 2, 2, 64, 6)}),
    0x04: _reverb("Plate", Family.PLATE, {0: (25, 10, 6, 8, 49, 2, 3, 64, 5)}),
    0x05: _single("Delay L, C, R", Family.DELAY_LCR, (3333, 1667, 5000, 5000, 74, 100, 10), 32,
        {1: "left", 2: "right", 3: "centre", 4: "feedback delay", 5: "feedback", 6: "centre level"}, {7: "damping"}),
    0x06: _single("Delay L, R", Family.DELAY_LR, (2500, 3750, 3752, 3750, 87, 10), 32,
        {1: "left", 2: "right", 3: "feedback delay 1", 4: "feedback delay 2", 5: "feedback"}, {6: "damping"}),
    0x07: _single("Echo", Family.ECHO, (1700, 80, 1780, 80, 10, 1700, 1780, 0), 40,
        {1: "left", 2: "left feedback", 3: "right", 4: "right feedback", 6: "second left", 7: "second right",
         8: "second level"}, {5: "damping"}),
    0x08: _single("Cross Delay", Family.CROSS_DELAY, (1700, 1750, 111, 1, 10), 32,
        {1: "left to right", 2: "right to left", 3: "feedback"}, {4: "input select", 5: "damping"}),
    0x09: _gate("Early Reflections", Family.GATE, {
        0: (0, 19, 5, 16, 64, 0, 46, 5, 0), 1: (2, 7, 10, 16, 64, 3, 46, 5, 2)}),
    0x0A: _gate("Gate Reverb", Family.GATE, {0: (0, 15, 6, 2, 64, 0, 44, 4, 3)}),
    0x0B: _gate("Reverse Gate", Family.REVERSE_GATE, {0: (1, 19, 8, 3, 64, 0, 47, 6, 3)}),
    0x10: _reverb("White Room", Family.ROOM, {0: (9, 5, 11, 0, 46, 34, 4, 64, 7)}),
    0x11: _reverb("Tunnel", Family.HALL, {0: (48, 6, 19, 0, 44, 20, 4, 64, 7)}),
    0x12: _reverb("Canyon", Family.HALL, {0: (59, 6, 63, 0, 45, 11, 4, 72, 4)}),
    0x13: _reverb("Basement", Family.ROOM, {0: (3, 6, 3, 0, 34, 32, 4, 64, 8)}),
    0x14: Type("Karaoke", Family.KARAOKE, {
        0: (63, 97, 0, 48, 0, 0, 0, 0, 0, 64), 1: (55, 105, 0, 50, 0, 0, 0, 0, 0, 64),
        2: (43, 110, 14, 53, 0, 0, 0, 0, 0, 64)}, {2: "feedback"} | _MIX, {1: "delay"}),
    0x40: Type("Thru", Family.THRU, {0: ()}),
    0x41: _chorus("Chorus", Family.CHORUS, {
        0: (6, 54, 77, 106, 64), 1: (8, 63, 64, 30, 64), 2: (4, 44, 64, 110, 64), 8: (9, 32, 69, 104, 64)}),
    0x42: _chorus("Celeste", Family.CHORUS, {
        0: (12, 32, 64, 0, 127), 1: (28, 18, 90, 2, 84), 2: (4, 63, 44, 2, 127), 8: (8, 29, 64, 0, 127)}),
    0x43: _chorus("Flanger", Family.FLANGER, {
        0: (14, 14, 104, 2, 96), 1: (32, 17, 26, 2, 96), 8: (4, 109, 109, 2, 127)}),
    0x44: _single("Symphonic", Family.SYMPHONIC, (12, 25, 16), 127, {1: "rate"}, {2: "depth", 3: "delay offset"}),
    0x45: _single("Rotary Speaker", Family.ROTARY, (81, 35), 127, {1: "rate"}, {2: "depth"}),
    0x46: Type("Tremolo", Family.TREMOLO, {0: (83, 56, 0, 0, 0, *_FLAT_EQ, 127, *_FLAT_MIDDLE, 64)},
        {1: "rate", 2: "amplitude depth"} | _PHASE),
    0x47: _single("Auto Pan", Family.AUTO_PAN, (76, 80, 32, 5), 127, {1: "rate", 2: "left/right depth"}, {}),
    0x48: _single("Phaser", Family.PHASER, (8, 111, 74, 104), 64, {1: "rate"}, {2: "depth", 4: "feedback"}),
    0x49: _drive("Distortion", Family.DISTORTION, (40, 20, 72, 53, 48)),
    0x4A: _drive("Overdrive", Family.OVERDRIVE, (29, 24, 68, 45, 55)),
    0x4B: _drive("Amp Simulator", Family.AMPLIFIER, (39, 1, 48, 55)),
}
# fmt: on


class Drive(NamedTuple):
    """The numbers of a distortion's parameters."""

    drive: int
    level: int
    low_pass: int = 0  # 0 for none
    is_percent: bool = False  # its level runs to 100, and is usually near that


class Compound(NamedTuple):
    """A type that holds a distortion among other effects. Only the distortion is heard."""

    name: str
    msb: int
    hard: tuple[int, ...]  # the LSBs that play as Distortion
    soft: tuple[int, ...]  # and as Overdrive
    drive: Drive
    wide: tuple[int, ...] = ()  # the LSBs that have a delay, and so 14-bit parameters


_DRIVES = {0x49: Drive(1, 5, 4), 0x4A: Drive(1, 5, 4), 0x4B: Drive(1, 4, 3)}
_VINTAGE = Drive(1, 5, is_percent=True)
COMPOUNDS = (
    Compound("Distortion + Rotary Speaker", 0x45, (1,), (2, 3), Drive(14, 16, 15)),
    Compound("Auto Wah + Distortion", 0x4E, (1, 17), (2, 18), Drive(11, 15, 14)),
    Compound("Touch Wah + Distortion", 0x52, (1, 17), (2, 18), Drive(11, 15, 14)),
    Compound("Distortion + 2-Way Rotary Speaker", 0x56, (1,), (2, 3), Drive(14, 16, 15)),
    Compound("Distortion + Delay", 0x5F, (0,), (1,), Drive(6, 7), (0, 1)),
    Compound("Compressor + Distortion + Delay", 0x60, (0,), (1,), Drive(4, 5), (0, 1)),
    Compound("Wah + Distortion + Delay", 0x61, (0,), (1,), Drive(4, 5), (0, 1)),
    Compound("V Distortion", 0x62, (0, 1), (2, 3), _VINTAGE, (1, 3)),
    Compound("Distortion + Tempo Delay", 0x64, (0,), (1,), Drive(4, 5)),
    Compound("Compressor + Distortion + Tempo Delay", 0x65, (0,), (1,), Drive(4, 5)),
    Compound("Wah + Distortion + Tempo Delay", 0x66, (0,), (1,), Drive(4, 5)),
    Compound("V Distortion + Tempo Delay", 0x67, (0,), (1,), _VINTAGE),
)


def compound_table() -> str:
    """In Markdown."""
    lines = ["| MSB and type | LSB | Drive, level and low-pass parameters |", "|---|---|---|"]
    for name, msb, hard, soft, drive, _ in COMPOUNDS:
        lsbs = ", ".join(f"{lsb:02X}" for lsb in sorted(hard + soft))
        numbers = ", ".join(str(number) for number in (drive.drive, drive.level, drive.low_pass) if number)
        lines.append(f"| `{msb:02X}` {name} | {lsbs} | {numbers} |")
    return "\n".join(lines) + "\n"


def support_table() -> str:
    """In Markdown."""

    def listed(names: dict[int, str]) -> str:
        return ", ".join(f"{number} {name}" for number, name in sorted(names.items()))

    alike: dict[tuple[str, str], list[str]] = {}  # types that take the same parameters share a row
    for msb, row in TYPES.items():
        alike.setdefault((listed(row.heard), listed(row.approximated)), []).append(f"`{msb:02X}` {row.name}")
    lines = ["| MSB and type | Parameters heard | Approximated |", "|---|---|---|"]
    lines += [f"| {'; '.join(names)} | {heard} | {approximated} |" for (heard, approximated), names in alike.items()]
    return "\n".join(lines) + "\n"


def _joined(points: list[tuple[int, float]]) -> list[float]:
    """A value for each of 0-127, on straight lines through `points`."""
    slopes = [(x0, x1, y0, (y1 - y0) / (x1 - x0)) for (x0, y0), (x1, y1) in pairwise(points)]
    return [y0 + slope * (x - x0) for x0, x1, y0, slope in slopes for x in range(x0, x1)] + [points[-1][1]]


def _halfwords(values: list[float]) -> bytes:
    return struct.pack(f"<{len(values)}H", *map(round, values))


def _row(msb: int, lsb: int, family: int, defaults: tuple[int, ...], is_wide: bool, drive: Drive | None) -> bytes:
    values = bytes(value & 0x7F for value in defaults).ljust(PARAMETERS, b"\0")
    return bytes([0x80 | msb, lsb, family, is_wide]) + values + bytes(drive or ())


def _compound_rows(compound: Compound) -> bytes:
    """Their defaults are those of the plain distortions. An MSB's first row also serves its unknown LSBs."""
    _, msb, hard, soft, drive, wide = compound
    rows = b"" if 0 in hard or msb in TYPES else _row(msb, 0, Family.THRU, (), False, None)
    for lsb in hard + soft:
        plain = TYPES[0x49 if lsb in hard else 0x4A]
        amount, _, _, low_pass, level = plain.defaults[0][:5]
        values = {drive.drive: amount, drive.low_pass: low_pass, drive.level: level << drive.is_percent, 10: 127}
        defaults = tuple(values.get(number, 0) for number in range(1, PARAMETERS + 1))
        rows += _row(msb, lsb, plain.family, defaults, lsb in wide, drive)
    return rows


# A row starts with the only byte that has its top bit set: MSB, LSB, Family, whether its parameters are wide, the low
# 7 bits of each default, and a distortion's Drive.
ROWS = b"".join(
    _row(msb, lsb, row.family, defaults, row.family >= Family.DELAY_LCR, _DRIVES.get(msb))
    for msb, row in TYPES.items()
    for lsb, defaults in row.defaults.items()
) + b"".join(map(_compound_rows, COMPOUNDS))
ROW_FAMILY, ROW_IS_WIDE, ROW_DEFAULTS = 2, 3, 4
ROW_DRIVE, ROW_LEVEL, ROW_LOW_PASS, ROW_IS_PERCENT = range(ROW_DEFAULTS + PARAMETERS, ROW_DEFAULTS + PARAMETERS + 4)
DRIVE, DRIVE_LOW_PASS, DRIVE_LEVEL = 0, 3, 4  # where a Request has them, whatever the distortion's type
USUAL_LOW_PASS = TYPES[0x49].defaults[0][DRIVE_LOW_PASS]
THRU_TYPE = 0x40
WIDE_DEFAULTS = 8  # no later parameter has a default over 127
HIGH_BITS = bytes(
    value >> 7 for row in TYPES.values() if row.family >= Family.DELAY_LCR for value in row.defaults[0][:WIDE_DEFAULTS]
)

LFO_STEP_SHIFT = 8
_RATES = _joined([(0, 0), (64, 2.69), (76, 3.70), (88, 5.72), (101, 10.1), (113, 18.2), (125, 34.3), (127, 39.7)])
LFO_STEPS = _halfwords([hertz * LFO_STEP_PER_HZ / (1 << LFO_STEP_SHIFT) for hertz in _RATES])
HIGHEST_FREQUENCY = 60  # which as a low-pass means none
POLES = _halfwords([*(pole(20 * 10 ** (value / 20), HALF_RATE) for value in range(HIGHEST_FREQUENCY)), WHOLE])
OCTAVE_STEPS = 6  # of that scale; a filter at full rate takes the pole an octave down
