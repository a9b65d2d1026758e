"""The GS address map, as the SC-55, SC-88 and SC-88Pro have it, laid onto the XG parameters. See docs/gs.md."""

import math
from collections.abc import Callable
from itertools import accumulate, pairwise

from picoreed.dialects.songs.gm2_format import CHORUS_RATES, nearest, xg_lfo_hertz, xg_reverb_seconds
from picoreed.dsp.layout import MAX_PARTS, Record, auto
from picoreed.memory.xg_format import CENTRE, DRUM_PART, FIRST_SETUP_MODE, Destination, DrumSetup, Multi, System
from picoreed.synth.effects.xg_types import DRY_WET

__baked__ = True

KEY = 0x80  # is set in the first byte of a row, and in no other, so that `find` can look rows up

BLOCK_PARTS = bytes([DRUM_PART, *(part for part in range(MAX_PARTS) if part != DRUM_PART)])  # GS counts part 10 first


class High:
    """The first byte of an address."""

    PATCH, DRUMS, PATCH_DUMP, DRUMS_DUMP = 0x40, 0x41, 0x48, 0x49


class Page:
    """Of 40 mm ll, `mm` itself up to EFX; from PART on, `mm` less the part's block. DRUM is all of 41."""

    SYSTEM, EFFECTS, EQ, EFX = range(4)
    PART, MATRIX, SWITCHES, DRUM = 0x10, 0x20, 0x40, 0x7F


class Action(Record):
    """What is done with a value. The row's target is an XG address, and from KEEP on a place in Kept."""

    SYSTEM = auto()
    DRUM = auto()
    PART = auto()
    FINE_TUNE = auto()  # the target is the shift of this half of its 14 bits
    KEEP = auto()
    KEEP_FOR_PART = auto()
    MACRO = auto()
    EFX_TYPE = auto()


class Stale(Record):
    """What has to be worked out again after a message. The first three are in the order of the effect slots."""

    REVERB = auto()
    CHORUS = auto()
    DELAY = auto()
    EFX = auto()
    EQ = auto()
    PAN = auto()
    SYSTEM = auto()


class Kept(Record):
    """GS values that have no XG parameter to themselves, and so are remembered until the next reset."""

    REVERB_MACRO = auto()
    REVERB_CHARACTER = auto()
    REVERB_LOW_PASS = auto()
    REVERB_LEVEL = auto()
    REVERB_TIME = auto()
    REVERB_FEEDBACK = auto()
    REVERB_UNUSED = auto()
    REVERB_LEAD = auto()
    CHORUS_MACRO = auto()
    CHORUS_LOW_PASS = auto()
    CHORUS_LEVEL = auto()
    CHORUS_FEEDBACK = auto()
    CHORUS_DELAY = auto()
    CHORUS_RATE = auto()
    CHORUS_DEPTH = auto()
    CHORUS_TO_REVERB = auto()
    DELAY_MACRO = auto()
    DELAY_LOW_PASS = auto()
    DELAY_TIME = auto()
    DELAY_LEFT_RATIO = auto()
    DELAY_RIGHT_RATIO = auto()
    DELAY_CENTRE_LEVEL = auto()
    DELAY_LEFT_LEVEL = auto()
    DELAY_RIGHT_LEVEL = auto()
    DELAY_LEVEL = auto()
    DELAY_FEEDBACK = auto()
    DELAY_TO_REVERB = auto()
    BASS_FREQUENCY = auto()  # these four are kept as XG values
    BASS_GAIN = auto()
    TREBLE_FREQUENCY = auto()
    TREBLE_GAIN = auto()
    MASTER_PAN = auto()
    EFX = auto()  # its page: the type's two bytes, a gap and 20 parameters
    HAS_EQ = EFX + 0x17  # from here, one for each part
    HAS_EFX = HAS_EQ + MAX_PARTS
    OWN_PAN = HAS_EFX + MAX_PARTS
    MOVED_PAN = OWN_PAN + MAX_PARTS  # by the master pan; if the part's differs, the song has set it since
    SIZE = MOVED_PAN + MAX_PARTS


# Curves take a GS value to an XG one. Each is kept as the corners of a line, which ends at 127.
class Corner:
    X, Y_HIGH, Y_LOW, WIDTH = range(4)


_curves: list[list[tuple[int, int]]] = []


def _between(start: tuple[int, int], end: tuple[int, int], x: int) -> int:
    return start[1] + round((end[1] - start[1]) * (x - start[0]) / (end[0] - start[0]))


def _line(*corners: tuple[int, int]) -> int:
    """Returns the curve's number. It is level beyond the corners given."""
    ends = {0: corners[0][1], 127: corners[-1][1]}
    _curves.append(sorted((ends | dict(corners)).items()))
    return len(_curves) - 1


def _fitted(function: Callable[[int], int]) -> int:
    """A curve that is never more than a step from a function."""
    points = [(x, function(x)) for x in range(128)]
    corners = points[:1]
    for previous, end in pairwise(points):
        if any(abs(_between(corners[-1], end, x) - y) > 1 for x, y in points[corners[-1][0] : end[0]]):
            corners.append(previous)
    return _line(*corners, points[-1])


def _reverb_time(share: float) -> int:
    """The scale is GM2's, of which each character has its share."""
    return _fitted(lambda value: nearest(xg_reverb_seconds, 68, share * math.exp((min(value, 112) - 40) / 40)))


def _efx_hertz(value: int) -> float:
    return min(10, max(0.05 * (value + 1), 0.1 * value - 4.9, 0.5 * value - 52.5))


SAME = _line((0, 0), (127, 127))
_HALF = _line((0, 0), (127, 64))
_CHANNEL = _line((0, 0), (15, 15), (16, 0x7F))
_KEY_ASSIGN = _line((0, 0), (1, 1))
_DRUM_MAP = _line((0, 0), (1, FIRST_SETUP_MODE), (2, FIRST_SETUP_MODE + 1))
_PLAY_NOTE = _line((0, CENTRE - 60), (123, 127))  # a drum has its own pitch at note 60
_BASS_CORNER = _line((0, 20), (1, 26))  # 200 and 400 Hz
_TREBLE_CORNER = _line((0, 44), (1, 50))  # 3 and 6 kHz
_EQ_GAIN = _line((0x34, 0), (CENTRE, CENTRE), (0x4C, 127))  # 12 dB each way
_LOW_PASS = _line((0, 52), (7, 34))  # 8 to 1 kHz
_DAMPING = _line((0, 10), (7, 3))
_LEAD = _line((0, 0), (99, 63))  # from milliseconds
_ECHO_TIME = _line((0, 0), (114, 127))  # 3.5 ms a step
_FEEDBACK = _line((0, CENTRE), (127, 125))
_CHORUS_RATE = _fitted(lambda value: CHORUS_RATES[value])
_CHORUS_DEPTH = _line((0, 2), (50, 127))
_CHORUS_DELAY = _line((0, 0), (96, 76), (100, 100), (109, 105), (127, 111))  # 7.6 ms at 96, and 25 at the top
# These four give tenths of a millisecond.
DELAY_TIMES = _line(
    (1, 1), (20, 20), (35, 50), (45, 100), (55, 200), (70, 500), (80, 1000), (90, 2000), (105, 5000), (115, 10000)
)
_EFX_SHORT_TIME = _line((0, 0), (50, 50), (60, 100), (90, 400), (91, 500), (116, 3000), (126, 5000))
_EFX_LONG_TIME = _line((0, 2000), (70, 5500), (115, 10000))
_EFX_GLIDING_TIME = _line((0, 2000), (80, 6000), (120, 10000))
_EFX_LEAD = _line((0, 0), (50, 50), (60, 100), (65, 105), (100, 127))  # as a chorus's delay offset
_EFX_RATE = _fitted(lambda value: nearest(xg_lfo_hertz, 128, _efx_hertz(value)))
_EFX_FEEDBACK = _line((15, 1), (113, 127))
_EFX_DRIVE = _line((0, 0), (48, 29), (76, 40), (127, 127))  # through both makers' defaults
_EFX_LEVEL = _line((0, 0), (127, 73))  # likewise
_EFX_SPEED = _line((63, nearest(xg_lfo_hertz, 128, 0.9)), (64, nearest(xg_lfo_hertz, 128, 7.5)))
_EFX_GATE = _line((9, 0), (59, 36))
_SHORT_REVERB, _MEDIUM_REVERB, _LONG_REVERB, _FULL_REVERB = map(_reverb_time, (0.53, 0.69, 0.89, 1))

CURVES = bytes(byte for curve in _curves for x, y in curve for byte in (x, y >> 8, y & 0xFF))
CURVE_STARTS = bytes(accumulate(map(len, _curves[:-1]), initial=0))  # in corners


class Row:
    PAGE, LOW, ACTION, TARGET, CURVE, STALE, WIDTH = range(7)


def _rows(page: int, low: int, action: int, *targets: int, curve: int = SAME, stale: int = Stale.SYSTEM) -> bytes:
    """For addresses from `low` on. A page of parts leaves only that part stale, unless it keeps the value."""
    return b"".join(bytes((KEY | page, at, action, target, curve, stale)) for at, target in enumerate(targets, low))


def _part(low: int, *targets: int, curve: int = SAME) -> bytes:
    return _rows(Page.PART, low, Action.PART, *targets, curve=curve)


def _source(low: int, first: int) -> bytes:
    """XG has no place for the rates, or for the depths of the second LFO."""
    controls = _rows(Page.MATRIX, low, Action.PART, *range(first, first + Destination.VIBRATO))
    return controls + _rows(Page.MATRIX, low + 4, Action.PART, *range(first + Destination.VIBRATO, first + 6))


def _effect(low: int, macro: int, last: int, stale: int) -> bytes:
    parameters = _rows(Page.EFFECTS, low + 1, Action.KEEP, *range(macro + 1, last + 1), stale=stale)
    return _rows(Page.EFFECTS, low, Action.MACRO, macro, stale=stale) + parameters


def _eq(low: int, target: int, curve: int) -> bytes:
    return _rows(Page.EQ, low, Action.KEEP, target, curve=curve, stale=Stale.EQ)


_TABLE = [
    _rows(Page.SYSTEM, 0x00, Action.SYSTEM, *range(System.MASTER_TUNE, System.MASTER_VOLUME + 1), System.TRANSPOSE),
    _rows(Page.SYSTEM, 0x06, Action.KEEP, Kept.MASTER_PAN, stale=Stale.PAN),
    _effect(0x30, Kept.REVERB_MACRO, Kept.REVERB_LEAD, Stale.REVERB),
    _effect(0x38, Kept.CHORUS_MACRO, Kept.CHORUS_TO_REVERB, Stale.CHORUS),
    _effect(0x50, Kept.DELAY_MACRO, Kept.DELAY_TO_REVERB, Stale.DELAY),
    _eq(0x00, Kept.BASS_FREQUENCY, _BASS_CORNER),
    _eq(0x01, Kept.BASS_GAIN, _EQ_GAIN),
    _eq(0x02, Kept.TREBLE_FREQUENCY, _TREBLE_CORNER),
    _eq(0x03, Kept.TREBLE_GAIN, _EQ_GAIN),
    _rows(Page.EFX, 0x00, Action.EFX_TYPE, Kept.EFX, Kept.EFX + 1, stale=Stale.EFX),
    _rows(Page.EFX, 0x03, Action.KEEP, *range(Kept.EFX + 3, Kept.HAS_EQ), stale=Stale.EFX),
    _part(0x00, Multi.BANK, Multi.PROGRAM),
    _part(0x02, Multi.CHANNEL, curve=_CHANNEL),
    _part(0x03, *range(Multi.RECEIVE_BEND, Multi.RECEIVE_SOFT + 1), Multi.POLY),
    _part(0x14, Multi.KEY_ASSIGN, curve=_KEY_ASSIGN),
    _part(0x15, Multi.MODE, curve=_DRUM_MAP),
    _part(0x16, Multi.NOTE_SHIFT, Multi.DETUNE, Multi.DETUNE + 1, Multi.VOLUME),
    _part(0x1A, Multi.VELOCITY_DEPTH, Multi.VELOCITY_OFFSET, Multi.PAN, Multi.LOW_KEY, Multi.HIGH_KEY),
    _part(0x1F, Multi.AC1_CONTROLLER, Multi.AC2_CONTROLLER, Multi.CHORUS, Multi.REVERB, Multi.RECEIVE_BANK),
    _rows(Page.PART, 0x2A, Action.FINE_TUNE, 7, 0),
    _part(0x2C, Multi.VARIATION),
    _part(0x30, Multi.VIBRATO_RATE, Multi.VIBRATO_DEPTH, Multi.CUTOFF, Multi.RESONANCE),
    _part(0x34, Multi.ATTACK_TIME, Multi.DECAY_TIME, Multi.RELEASE_TIME, Multi.VIBRATO_DELAY),
    _part(0x40, *range(Multi.SCALE_TUNING0, Multi.SCALE_TUNING11 + 1)),
    _source(0x00, Multi.WHEEL_PITCH),
    _source(0x10, Multi.BEND_PITCH),
    _source(0x20, Multi.PRESSURE_PITCH),
    _source(0x30, Multi.KEY_PRESSURE_PITCH),
    _source(0x40, Multi.AC1_PITCH),
    _source(0x50, Multi.AC2_PITCH),
    _rows(Page.SWITCHES, 0x20, Action.KEEP_FOR_PART, Kept.HAS_EQ, stale=Stale.EQ),
    _rows(Page.SWITCHES, 0x22, Action.KEEP_FOR_PART, Kept.HAS_EFX, stale=Stale.EFX),
    # For a drum, the middle byte of the address says which parameter, and the low one which key.
    _rows(Page.DRUM, 1, Action.DRUM, DrumSetup.COARSE, curve=_PLAY_NOTE),
    _rows(Page.DRUM, 2, Action.DRUM, DrumSetup.LEVEL, DrumSetup.GROUP, DrumSetup.PAN, DrumSetup.REVERB),
    _rows(Page.DRUM, 6, Action.DRUM, DrumSetup.CHORUS, DrumSetup.RECEIVE_NOTE_OFF, DrumSetup.RECEIVE_NOTE_ON),
    _rows(Page.DRUM, 9, Action.DRUM, DrumSetup.VARIATION),
]
GS_ROWS = b"".join(_TABLE)

# By Stale, then by macro: the values that follow the macro's own in Kept.
_MACROS: list[list[tuple[int, ...]]] = [
    [
        (0, 3, 64, 80, 0, 0, 0),
        (1, 4, 64, 56, 0, 0, 0),
        (2, 0, 64, 64, 0, 0, 0),
        (3, 4, 64, 72, 0, 0, 0),
        (4, 0, 64, 64, 0, 0, 0),
        (5, 0, 64, 88, 0, 0, 0),
        (6, 0, 64, 32, 40, 0, 0),
        (7, 0, 64, 64, 32, 0, 0),
    ],
    [
        (0, 64, 0, 112, 3, 5, 0),
        (0, 64, 5, 80, 9, 19, 0),
        (0, 64, 8, 80, 3, 19, 0),
        (0, 64, 16, 64, 9, 16, 0),
        (0, 64, 64, 127, 2, 24, 0),
        (0, 64, 112, 127, 1, 5, 0),
        (0, 64, 0, 127, 0, 127, 0),
        (0, 64, 80, 127, 0, 127, 0),
    ],
    [
        (0, 97, 1, 1, 127, 0, 0, 64, 80, 0),
        (0, 106, 1, 1, 127, 0, 0, 64, 80, 0),
        (0, 115, 1, 1, 127, 0, 0, 64, 72, 0),
        (0, 83, 1, 1, 127, 0, 0, 64, 72, 0),
        (0, 105, 12, 24, 0, 125, 60, 64, 74, 0),
        (0, 109, 12, 24, 0, 125, 60, 64, 71, 0),
        (0, 115, 12, 24, 0, 120, 64, 64, 73, 0),
        (0, 93, 12, 24, 0, 120, 64, 64, 72, 0),
        (0, 109, 12, 24, 0, 114, 60, 64, 61, 36),
        (0, 110, 21, 32, 97, 127, 67, 64, 40, 0),
    ],
]
MACROS = tuple(b"".join(map(bytes, macros)) for macros in _MACROS)
MACRO_SIZES = bytes(len(macros[0]) for macros in _MACROS)
_DEFAULT_MACROS = (4, 2, 0)
DEFAULTS = (
    b"".join(bytes((macro, *macros[macro])) for macro, macros in zip(_DEFAULT_MACROS, _MACROS, strict=True))
    + bytes((20, CENTRE, 44, CENTRE, CENTRE)).ljust(Kept.HAS_EQ - Kept.BASS_FREQUENCY, b"\0")
    + b"\1" * MAX_PARTS
)  # of Kept, whose rest is 0


class Recipe:
    """How a GS effect is played by an XG type. It is found by a Stale and two bytes, and its ingredients follow."""

    TYPE = 3
    INGREDIENTS = TYPE + 2


class Ingredient:
    PLACE, PARAMETER, CURVE, DEFAULT, WIDTH = range(5)  # in Kept, and the index of XG's; only an EFX has a default


def _recipe(stale: int, choice: tuple[int, int], xg_type: tuple[int, int], *ingredients: tuple[int, ...]) -> bytes:
    rows = (bytes(ingredient).ljust(Ingredient.WIDTH, b"\0") for ingredient in ingredients)
    return bytes((KEY | stale, *choice, *xg_type)) + b"".join(rows)


def _space(character: int, xg_type: tuple[int, int], time: int) -> bytes:
    tone = ((Kept.REVERB_LEAD, 2, _LEAD), (Kept.REVERB_LOW_PASS, 4, _LOW_PASS))
    return _recipe(Stale.REVERB, (0, character), xg_type, (Kept.REVERB_TIME, 0, time), *tone)


def _echo(character: int) -> bytes:
    ingredients = ((Kept.REVERB_TIME, 0, _ECHO_TIME), (Kept.REVERB_FEEDBACK, 1, _FEEDBACK))
    return _recipe(Stale.REVERB, (0, character), (0x14, 0), *ingredients)


def _efx(choice: int, xg_type: int, *ingredients: tuple[int, int, int, int]) -> bytes:
    """An ingredient starts with its low address."""
    placed = ((Kept.EFX + low, *rest) for low, *rest in ingredients)
    return _recipe(Stale.EFX, divmod(choice, 0x100), (xg_type, 0), *placed)


def _drive(choice: int, xg_type: int, low: int, drive: int, level: int) -> bytes:
    return _efx(choice, xg_type, (low, 0, _EFX_DRIVE, drive), (0x16, 4, _EFX_LEVEL, level))


def _chorus(choice: int, low: int, lead: int, depth: int, balance: int = 0x12) -> bytes:
    """Its pre-delay is at `low`, and its rate and depth follow."""
    sweep = ((low, 3, _EFX_LEAD, lead), (low + 1, 0, _EFX_RATE, 8), (low + 2, 1, _HALF, depth))
    return _efx(choice, 0x41, *sweep, (balance, DRY_WET, SAME, CENTRE))


def _flanger(choice: int, low: int, lead: int, rate: int, depth: int, feedback: int, balance: int = 0x12) -> bytes:
    sweep = ((low, 3, _EFX_LEAD, lead), (low + 1, 0, _EFX_RATE, rate), (low + 2, 1, _HALF, depth))
    return _efx(choice, 0x43, *sweep, (low + 3, 2, _EFX_FEEDBACK, feedback), (balance, DRY_WET, SAME, CENTRE))


def _phaser(choice: int) -> bytes:
    return _efx(choice, 0x48, (0x04, 0, _EFX_RATE, 16), (0x05, 1, SAME, 64), (0x06, 3, _FEEDBACK, 16))


def _delay(choice: int, xg_type: int, curve: int, taps: list[tuple[int, int]], feedback: tuple[int, int]) -> bytes:
    """Each pair is a low address and a default. `taps` are XG's first four parameters."""
    times = ((low, index, curve, default) for index, (low, default) in enumerate(taps))
    return _efx(choice, xg_type, *times, (feedback[0], 4, _EFX_FEEDBACK, feedback[1]), (0x12, DRY_WET, SAME, 48))


_DISTORTION, _OVERDRIVE = 0x49, 0x4A
_RECIPES = [
    _space(0, (2, 0), _SHORT_REVERB),
    _space(1, (2, 1), _FULL_REVERB),
    _space(2, (2, 2), _MEDIUM_REVERB),
    _space(3, (1, 0), _LONG_REVERB),
    _space(4, (1, 1), _FULL_REVERB),
    _space(5, (4, 0), _SHORT_REVERB),
    _echo(6),
    _echo(7),
    _recipe(
        Stale.CHORUS,
        (0, 0),
        (0x41, 0),
        (Kept.CHORUS_RATE, 0, _CHORUS_RATE),
        (Kept.CHORUS_DEPTH, 1, _CHORUS_DEPTH),
        (Kept.CHORUS_FEEDBACK, 2, _FEEDBACK),
        (Kept.CHORUS_DELAY, 3, _CHORUS_DELAY),
    ),
    _recipe(
        Stale.DELAY,
        (0, 0),
        (0x05, 0),
        (Kept.DELAY_TIME, 2, DELAY_TIMES),
        (Kept.DELAY_TIME, 3, DELAY_TIMES),
        (Kept.DELAY_FEEDBACK, 4, SAME),
        (Kept.DELAY_LOW_PASS, 6, _DAMPING),
    ),
    _drive(0x0110, _OVERDRIVE, 0x03, 48, 96),
    _drive(0x0111, _DISTORTION, 0x03, 76, 84),
    _phaser(0x0120),
    _efx(0x0122, 0x45, (0x0D, 0, _EFX_SPEED, 0)),
    _flanger(0x0123, 0x05, 16, 11, 24, 104),
    _flanger(0x0124, 0x03, 10, 5, 95, 79),
    _efx(0x0125, 0x46, (0x04, 0, _EFX_RATE, 60), (0x05, 1, SAME, 96)),
    _efx(0x0126, 0x47, (0x04, 0, _EFX_RATE, 60), (0x05, 1, SAME, 96)),
    _chorus(0x0140, 0x03, 24, 127),
    _chorus(0x0141, 0x03, 16, 40),
    _chorus(0x0142, 0x05, 10, 111),
    _chorus(0x0143, 0x03, 32, 127),
    _chorus(0x0144, 0x03, 10, 72),
    _delay(0x0150, 0x06, _EFX_SHORT_TIME, [(0x03, 101), (0x04, 116)] * 2, (0x05, 88)),
    _delay(0x0151, 0x06, _EFX_SHORT_TIME, [(0x03, 90), (0x04, 108)] * 2, (0x05, 88)),
    _delay(0x0152, 0x05, _EFX_LONG_TIME, [(0x04, 0), (0x05, 7), (0x03, 20), (0x03, 20)], (0x06, 80)),
    _delay(0x0153, 0x05, _EFX_LONG_TIME, [(0x04, 20), (0x05, 40), (0x03, 60), (0x03, 60)], (0x0B, 80)),
    _delay(0x0154, 0x06, _EFX_GLIDING_TIME, [(0x03, 60)] * 4, (0x05, 80)),
    _efx(0x0155, 0x03, (0x05, 0, _SHORT_REVERB, 120), (0x12, DRY_WET, SAME, CENTRE)),
    _efx(0x0156, 0x0A, (0x05, 1, _EFX_GATE, 12), (0x12, DRY_WET, SAME, 42)),
    _delay(0x0157, 0x05, _EFX_SHORT_TIME, [(0x04, 106), (0x05, 110), (0x03, 116), (0x03, 116)], (0x06, 80)),
    # Of several effects in one type, the first that we have.
    *(_drive(choice, _OVERDRIVE, 0x03, 48, 80) for choice in range(0x0200, 0x0203)),
    *(_drive(choice, _DISTORTION, 0x03, 48, 72) for choice in range(0x0203, 0x0206)),
    _chorus(0x0206, 0x08, 64, 101, balance=0x0C),
    _flanger(0x0207, 0x08, 16, 11, 24, 104, balance=0x0C),
    *(_chorus(choice, 0x03, 10, 120, balance=0x07) for choice in (0x0209, 0x020B, 0x1100, 0x1102)),
    *(_flanger(choice, 0x03, 16, 11, 24, 104, balance=0x07) for choice in (0x020A, 0x1101)),
    *(_efx(choice, 0x45, (0x13, 0, _EFX_SPEED, 0)) for choice in (0x020C, 0x0300)),  # manuals give both numbers
    _drive(0x0400, _OVERDRIVE, 0x08, 80, 110),
    _drive(0x0401, _OVERDRIVE, 0x08, 80, 80),
    _drive(0x0402, _DISTORTION, 0x08, 80, 88),
    _drive(0x0405, _OVERDRIVE, 0x08, 48, 76),
    *(_drive(choice, _OVERDRIVE, 0x04, 48, 127) for choice in range(0x1103, 0x1107)),
    *map(_phaser, (0x1107, 0x1108)),
]
RECIPES = b"".join(_RECIPES) + bytes((KEY,))  # so that the last one ends as the others do
