"""What the page draws its controls from: the firmware's field tables, spelt as preset text and the panel spell them."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from picoreed.dsp import chip
from picoreed.memory.fields import Field
from picoreed.memory.library_format import BANK_NAME_SIZE, LAST_BANK
from picoreed.memory.performance_format import PERFORMANCE_FIELDS, SETUP_FIELDS, Setup
from picoreed.memory.set_list_format import SET_LISTS, SET_NAME_SIZE
from picoreed.memory.settings_format import SETTING_FIELDS
from picoreed.memory.six_op_format import SIX_FUNCTION_FIELDS, SIX_VOICE_FIELDS
from picoreed.memory.tx81z_format import EFFECT_FIELDS, EFFECT_NAMES, NO_NOTE, NO_SHIFT, NOTE_NAMES, PAN_SOURCE_NAMES
from picoreed.memory.voice_format import LEAST_ROOM, NAME_LENGTH, VOICE_FIELDS
from picoreed.panel.pages import ACRONYMS, look_of
from picoreed.synth.wt11.scales import TABLE_NAMES
from picoreed.voices.six_op.dx7 import SIX_ALGORITHMS, Algorithm
from picoreed_tools.presets.keys import SIX_OP_WORDS, WORDS, Plain, column_name
from picoreed_tools.presets.syntax import DX7_VOICE

from .spectrum import FLOOR, HIGHEST_HERTZ, LOWEST_HERTZ

PARTS: dict[str, Sequence[Field]] = {
    "voice": VOICE_FIELDS,
    DX7_VOICE: SIX_VOICE_FIELDS,
    "performance": PERFORMANCE_FIELDS,
    "effects": EFFECT_FIELDS,
    "setup": SETUP_FIELDS[: Setup.PROTECT + 1],
    "settings": SETTING_FIELDS,
    "functions": SIX_FUNCTION_FIELDS,
}
_ALGORITHMS = {"voice": [Algorithm(wiring, (4,)) for wiring in chip.ALGORITHMS], DX7_VOICE: SIX_ALGORITHMS}
_LOWEST_BREAK_POINT = 21  # as a key
_WAVE_POINTS = 48
_SHIFTS = [f"{shift - NO_SHIFT:+}" for shift in range(2 * NO_SHIFT + 1)]
_KEYS = [f"{NOTE_NAMES[key % 12]}{key // 12 - 1}" for key in range(128)]
_TEXTS: dict[str, Sequence[str]] = {
    "micro_tuning_table": TABLE_NAMES,
    "micro_tuning_key": NOTE_NAMES,
    "midi_effect": [*EFFECT_NAMES, *(f"{name} {group}" for group in (2, 3, 4) for name in EFFECT_NAMES[1:])],
    "effect": [
        *("off", "hall", "room", "plate", "delay", "delay left and right", "stereo echo"),
        *("distortion and hall", "distortion and delay", "gate reverb", "reverse gate"),
    ],
    "effect_balance": [f"{round(share / 0.99)} %" for share in range(100)],
    "tune": [f"{(step - 64) * 100 / 64:+.1f} cents" if step != 64 else "0 cents" for step in range(128)],
    "pan_source": PAN_SOURCE_NAMES,
    "delay_time": [f"{(time + 1) / 100:.2f} s" for time in range(128)],
    "unison": ["off", *(f"{cents} cents" for cents in range(1, 51))],
    "noise": ["off", "low", "band", "high"],
    "room": ["off" if share < LEAST_ROOM else f"{share} %" for share in range(32)],
    "delay_shift": _SHIFTS,
    "low_key": _KEYS,
    "high_key": _KEYS,
    "break_point": _KEYS[_LOWEST_BREAK_POINT:][:100],
}


def is_control(field: Field) -> bool:
    """Names are typed. The rest that have none can hold only one value."""
    return field.low < field.high and not re.fullmatch(r"name\d|op1_eg_shift", field.name)


def _texts(part: str, field: Field) -> Sequence[str]:
    """For each of its values."""
    values = range(field.low, field.high + 1)
    if part == "settings" and field.name not in _TEXTS and (words := look_of(field)[2]):
        return [
            words[-1] if value == field.high else words[value] if value < len(words) - 1 else str(value)
            for value in values
        ]
    if field.name.startswith("chord"):
        return [*_SHIFTS[:NO_NOTE], "none"]
    key = Plain(0, field, None, SIX_OP_WORDS if part in (DX7_VOICE, "functions") else WORDS)
    return _TEXTS.get(column_name(field.name)) or [key.spell(value) for value in values]


def _label(name: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=\d$|\d_)", "_", re.sub(r"^chord\d+_", "", column_name(name))).split("_")
    label = " ".join(word.upper() if word in {*ACRONYMS, "lfo", "eg", "midi"} else word for word in words)
    return label[0].upper() + label[1:]


def title_of(name: str) -> str:
    """In full, as in "OP1 Level"."""
    owner = re.match(r"(op|inst|chord)(\d+)_", name)
    label = "Voice" if re.search("voice_(high|low)", name) else _label(name)
    if not owner:
        return label
    number = int(owner[2])
    owners = {"op": f"OP{number}", "inst": f"Instrument {number}", "chord": f"Chord on {NOTE_NAMES[number]}"}
    return f"{owners[owner[1]]} {label}"


def _control(part: str, field: Field) -> dict[str, Any]:
    texts = _texts(part, field)
    are_words = len(texts) <= 18 and not all(re.fullmatch(r"[+-]?\d+|w\d", text) for text in texts)
    return {
        "label": _label(field.name),
        "kind": "switch" if list(texts) == ["off", "on"] else "choice" if are_words else "range",
        "low": field.low,
        "high": field.high,
        "default": field.default,
        "texts": texts,
    }


@cache
def schema() -> dict[str, Any]:
    return {
        "parts": {
            part: {field.name: _control(part, field) for field in fields if is_control(field)}
            for part, fields in PARTS.items()
        },
        "lastBank": LAST_BANK,
        "setLists": SET_LISTS,
        "setNameLength": SET_NAME_SIZE,
        "nameLength": NAME_LENGTH,
        "bankNameLength": BANK_NAME_SIZE,
        "spectrum": {"lowest": LOWEST_HERTZ, "highest": HIGHEST_HERTZ, "floor": FLOOR},
        "noteNames": NOTE_NAMES,
        "kinds": {
            part: {
                "operators": sorted({int(field.name[2]) for field in PARTS[part] if field.name.startswith("op")}),
                "algorithms": [algorithm._asdict() for algorithm in algorithms],
            }
            for part, algorithms in _ALGORITHMS.items()
        },
        "waves": [
            [round(chip.waveform(wave, step, _WAVE_POINTS), 2) for step in range(_WAVE_POINTS)] for wave in range(8)
        ],
    }
