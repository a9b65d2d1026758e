"""The pages of EDIT, STORE and UTIL, packed into a few byte strings at build time from the field tables."""

from collections.abc import Sequence

from picoreed.dialects.four_op.wt11_format import SEND_1_PERFORMANCE, SEND_32_PERFORMANCES, SEND_ALL
from picoreed.memory.fields import Field
from picoreed.memory.library_format import LAST_BANK
from picoreed.memory.performance_format import (
    ALL_PERFORMANCES,
    BANK_E,
    BANK_PERFORMANCES,
    DEVICE_ALL,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    PERFORMANCE_FIELDS,
    PROGRAMS,
    SETUP_FIELDS,
    Performance,
    Setup,
)
from picoreed.memory.preset_format import PRESET_VOICES
from picoreed.memory.set_list_format import SET_LISTS
from picoreed.memory.settings_format import SETTING_FIELDS, XG_MODE
from picoreed.memory.voice_format import BANK_VOICES

__baked__ = True

COLUMNS = 16
CELLS = 2 * COLUMNS
NAME_LENGTH = Performance.NAME9 - Performance.NAME0 + 1
HEADING_WIDTH = LABEL_WIDTH = 12
WORD_WIDTH = 8


class Heading:
    """What the top line says, and which of several things BANK steps through there."""

    STORE, VOICE_SLOT, VOICE_BANK, EDIT, UTIL, LIBRARY, RESTORE, INSTRUMENT, LETTER, PROGRAM = range(10)


_HEADINGS = [  # text, how many things, and the bytes from one to the next
    ("STORE to", 1, 0),
    ("VOICE to", 1, 0),
    ("VOICE bank", 1, 0),
    ("EDIT", 1, 0),
    ("UTIL", 1, 0),
    ("UTIL library", 1, 0),
    ("UTIL restore", 1, 0),
    ("EDIT    inst", INSTRUMENTS, INSTRUMENT_SIZE),
    ("EDIT  letter", NAME_LENGTH, 1),
    ("UTIL program", PROGRAMS, 2),
]
HEADINGS = "".join(text.ljust(HEADING_WIDTH) for text, _, _ in _HEADINGS).encode()
CHOICES = bytes(count for _, count, _ in _HEADINGS)
STRIDES = bytes(stride for _, _, stride in _HEADINGS)
# The choices made are kept by Heading, and then come these.
SLOT_CHOICE, VOICE_CHOICE, BANK_CHOICE, CHOICE_COUNT = range(len(_HEADINGS), len(_HEADINGS) + 4)


class Source:
    """Where a page's value is. The first five are buffers; the last two have no value, and act on INC."""

    PERFORMANCE, SETUP, SETTINGS, PROGRAMS, CHOSEN, MODE, VOICE_SOURCE, SEND, RESTORE = range(9)


class Style:
    """SLOT is in bank I. VOICE and ASSIGNMENT take two bytes: the top bit, then the low seven.

    BANK is of the library, or 0 for bank I, and IN_BANK is a voice of the chosen one.
    """

    NUMBER, FROM_ONE, SIGNED, LETTER, BANK, IN_BANK, SLOT, VOICE, ASSIGNMENT = range(9)


class Row:
    """A page. The last of its words stands for HIGH, and the others for 0, 1, 2 and so on."""

    HEADING, SOURCE, OFFSET, HIGH, STYLE, FIRST_WORD, WORDS, LABEL = range(8)
    SIZE = LABEL + LABEL_WIDTH


_SWITCH_WORDS = ("off", "on")
_DEVICE_WORDS = ("off", "all")
_MODE_WORDS = ("WT11", "XG")
_EFFECTS = ("off", "hall", "room", "plate", "delay", "delay LR", "echo", "dist+rev", "dist+dly", "gate", "rev gate")
_ASK = ("INC",)
# By field name. A field that is not here is labelled with its name, and shown as its range suggests.
_LOOKS: dict[str, tuple[str, int, Sequence[str]]] = {
    "channel": ("Channel", Style.FROM_ONE, ["omni"]),
    "detune": ("Detune", Style.SIGNED, []),
    "note_shift": ("Note shift", Style.SIGNED, []),
    "output": ("Output", Style.NUMBER, ["off", "left", "right", "both"]),
    "lfo": ("LFO", Style.NUMBER, ["off", "first", "second", "vibrato"]),
    "lfo_control": ("LFO by", Style.NUMBER, ["breath", "lip", "off"]),
    "effect": ("Effect", Style.NUMBER, _EFFECTS),
    "solo_effect": ("Solo FX", Style.NUMBER, [word.replace(" ", "_") for word in _EFFECTS]),
    "solo_time": ("Solo time", Style.NUMBER, ["usual", "36"]),
    "solo_balance": ("Solo wet", Style.NUMBER, ["usual", "99"]),
    "effect_balance": ("Balance", Style.NUMBER, []),
    "tune": ("Tune", Style.SIGNED, []),
    "transpose": ("Transpose", Style.SIGNED, []),
    "power_up_mode": ("Power-up", Style.NUMBER, _MODE_WORDS),
    "breath_follow": ("Add breath", Style.NUMBER, _SWITCH_WORDS),
    "breath_source": ("Breath by", Style.NUMBER, ["auto", "CC11", "CC7", "touch", "CC2"]),
    "velocity_curve": ("Touch", Style.NUMBER, ["linear", "112", "100", "heavy", "light"]),
    "set_list": ("Set list", Style.NUMBER, ["off", str(SET_LISTS)]),
    "next_cc": ("Next CC", Style.NUMBER, ["off", "learn"]),
    "previous_cc": ("Prev CC", Style.NUMBER, ["off", "learn"]),
    "breath_curve": ("Curve", Style.NUMBER, ["linear", "easy", "easier", "hard", "harder"]),
}
ACRONYMS = {"usb", "din", "01v", "01v96", "fx770", "mpe"}
_words: list[str] = []


def _page(
    heading: int, label: str, source: int, offset: int, high: int, style: int = Style.NUMBER, words: Sequence[str] = ()
) -> bytes:
    starts = [start for start in range(len(_words) + 1) if _words[start : start + len(words)] == list(words)]
    if not starts:
        starts = [len(_words)]
        _words.extend(words)
    label = label[: min(LABEL_WIDTH, COLUMNS - 1 - max(map(len, words), default=0))]
    return bytes([heading, source, offset, high, style, starts[0], len(words)]) + label.ljust(LABEL_WIDTH).encode()


def look_of(field: Field) -> tuple[str, int, Sequence[str]]:
    """Its label, its Style and its words."""
    name = field.name.removeprefix("inst1_")
    label = " ".join(word.upper() if word in ACRONYMS else word for word in name.split("_")).replace("channel", "chan")
    words = {1: _SWITCH_WORDS, DEVICE_ALL: _DEVICE_WORDS}.get(field.high, ())
    return _LOOKS.get(name, (label[0].upper() + label[1:], Style.NUMBER, words))


def _field_page(heading: int, source: int, fields: list[Field], offset: int) -> bytes:
    label, style, words = look_of(fields[offset])
    return _page(heading, label, source, offset, fields[offset].high, style, words)


def _performance_pages(heading: int, names: str) -> list[bytes]:
    offsets = [getattr(Performance, name.upper()) for name in names.split()]
    return [_field_page(heading, Source.PERFORMANCE, PERFORMANCE_FIELDS, offset) for offset in offsets]


_STORE = [
    _page(Heading.STORE, "", Source.CHOSEN, SLOT_CHOICE, BANK_PERFORMANCES - 1, Style.SLOT),
    _page(Heading.VOICE_SLOT, "", Source.CHOSEN, VOICE_CHOICE, BANK_VOICES - 1, Style.IN_BANK),
    _page(Heading.VOICE_BANK, "", Source.CHOSEN, BANK_CHOICE, LAST_BANK, Style.BANK),
]
_EDIT = [
    _page(Heading.INSTRUMENT, "", Source.PERFORMANCE, Performance.INST1_VOICE_HIGH, PRESET_VOICES - 1, Style.VOICE),
    *_performance_pages(Heading.INSTRUMENT, "inst1_notes inst1_channel inst1_volume inst1_output inst1_note_shift"),
    *_performance_pages(Heading.INSTRUMENT, "inst1_detune inst1_low_key inst1_high_key inst1_lfo"),
    _page(Heading.INSTRUMENT, "Voice from", Source.VOICE_SOURCE, 0, BANK_E, words=["I-D", "E"]),
    *_performance_pages(Heading.EDIT, "alternate lfo_control effect effect_time effect_balance"),
    _page(Heading.LETTER, "Name", Source.PERFORMANCE, Performance.NAME0, ord("~"), Style.LETTER),
]
_UTIL = [
    *(
        _field_page(Heading.UTIL, Source.SETUP, SETUP_FIELDS, offset)
        for offset in (Setup.TUNE, Setup.TRANSPOSE, Setup.DEVICE, Setup.PROTECT)
    ),
    _page(Heading.UTIL, "Program", Source.CHOSEN, Heading.PROGRAM, PROGRAMS - 1, Style.FROM_ONE),
    _page(Heading.PROGRAM, "Selects", Source.PROGRAMS, 0, ALL_PERFORMANCES, Style.ASSIGNMENT, ["off"]),
    _page(Heading.UTIL, "Mode", Source.MODE, 0, XG_MODE, words=_MODE_WORDS),
    *(_field_page(Heading.UTIL, Source.SETTINGS, SETTING_FIELDS, offset) for offset in range(len(SETTING_FIELDS))),
    _page(Heading.LIBRARY, "", Source.CHOSEN, BANK_CHOICE, LAST_BANK, Style.BANK),
    *(
        _page(Heading.UTIL, f"Send {what}?", Source.SEND, index, 0, words=_ASK)
        for index, what in enumerate(["all", "32 pfm", "1 pfm"])
    ),
    *(
        _page(Heading.RESTORE, f"To {unit}?", Source.RESTORE, index, 0, words=_ASK)
        for index, unit in enumerate(["01V", "01V96i", "FX770"])
    ),
]
DUMP_SETS = (SEND_ALL, SEND_32_PERFORMANCES, SEND_1_PERFORMANCE)  # of the send pages

_PAGES = [*_STORE, *_EDIT, *_UTIL]
STORE_PAGE, VOICE_SLOT_PAGE, VOICE_BANK_PAGE, FIRST_EDIT_PAGE = range(len(_STORE) + 1)
FIRST_UTIL_PAGE = FIRST_EDIT_PAGE + len(_EDIT)
PAGE_COUNT = len(_PAGES)
PAGES = b"".join(_PAGES)
WORDS = "".join(word.rjust(WORD_WIDTH) for word in _words).encode()
