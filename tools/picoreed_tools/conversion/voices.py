"""From the chip's registers to a packed 4-operator voice."""

import unicodedata
from typing import NamedTuple

from picoreed.memory.voice_format import INIT_PACKED_VOICE, NAME_LENGTH, STORED_ORDER, VOICE_FIELDS

from . import laws
from .chip import SILENT, ChipVoice

_FIELDS = {field.name: field for field in VOICE_FIELDS}
_PLAYING = {"foot_volume": 0, "bend_range": 2}
_STEP_DB = 0.75
_AUDIBLE = 80  # steps of attenuation beyond which nobody misses what an operator loses
_LFO_SLACK = 2  # steps of the rate, which make 9 %


class Converted(NamedTuple):
    name: str
    packed: bytes
    losses: tuple[str, ...] = ()  # each is to follow "loses"


def convert(voice: ChipVoice | None) -> Converted:
    """None stands for an empty slot."""
    if not voice:
        return Converted("", INIT_PACKED_VOICE)
    losses = list(voice.losses)
    name = _plain(voice.name)
    values = {
        **_PLAYING,
        **{f"name{place}": ord(letter) for place, letter in enumerate(name.ljust(NAME_LENGTH))},
        "algorithm": voice.algorithm,
        "feedback": voice.feedback,
        **_operators(voice, losses),
        **_lfo(voice, losses),
        **voice.settings,
    }
    packed = bytearray(INIT_PACKED_VOICE)
    for key, value in values.items():
        field = _FIELDS[key]
        packed[field.byte] = packed[field.byte] & ~(field.mask << field.shift) | value << field.shift
    return Converted(name, bytes(packed), tuple(dict.fromkeys(losses)))


def _plain(name: str) -> str:
    """A name that is too long gives up its spaces first."""
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", name) if " " <= letter <= "~").strip()
    if len(letters) > NAME_LENGTH:
        letters = "".join(word[0].upper() + word[1:] for word in letters.split())
    return letters[:NAME_LENGTH] or "Voice"


def _operators(voice: ChipVoice, losses: list[str]) -> dict[str, int]:
    """The module turns down an algorithm's carriers. Where that cannot be undone, they keep their balance."""
    carriers, trim = laws.CARRIERS[voice.algorithm], laws.CARRIER_TRIM[voice.algorithm]
    shortfall = max(0, round(trim - min(voice.operators[place].attenuation for place in carriers)))
    if shortfall * _STEP_DB >= 3:
        losses.append(f"about {3 * round(shortfall * _STEP_DB / 3)} dB of loudness")
    values: dict[str, int] = {}
    for place, (number, operator) in enumerate(zip(STORED_ORDER, voice.operators, strict=True)):
        wanted = round(operator.attenuation) + (shortfall - trim if place in carriers else 0)
        if operator.release == 0 and operator.attenuation < _AUDIBLE and place in carriers:
            losses.append("the slowest release, and takes the next")
        fields = {
            "level": 0 if operator.attenuation >= SILENT else laws.value_for(laws.attenuation, wanted),
            "coarse": laws.coarse(operator.multiple, operator.family),
            "detune": operator.detune + 3,
            "decay1_level": 15 - operator.sustain,
            "release": max(1, operator.release),
        }
        same = ("attack", "decay1", "decay2", "rate_scaling", "tremolo", "velocity", "level_scaling")
        fields |= {name: getattr(operator, name) for name in same}
        values |= {f"op{number}_{name}": value for name, value in fields.items()}
    return values


def _lfo(voice: ChipVoice, losses: list[str]) -> dict[str, int]:
    """What a voice does not use keeps the initial voice's values, so that the wheel gives it an ordinary vibrato."""
    lfo = voice.lfo
    values = {"tremolo_sensitivity": voice.tremolo_sensitivity}
    if voice.vibrato_sensitivity:
        values["vibrato_sensitivity"] = voice.vibrato_sensitivity
    if not lfo:
        return values
    vibrato = laws.value_for(laws.vibrato_depth, lfo.vibrato_depth if voice.vibrato_sensitivity else 0)
    tremolo = laws.value_for(laws.tremolo_depth, lfo.tremolo_depth if voice.tremolo_sensitivity else 0)
    if not (vibrato or tremolo or lfo.speed):
        return values
    law = laws.random_lfo_rate if lfo.wave == laws.SAMPLE_AND_HOLD else laws.lfo_rate
    speed = laws.value_for(law, lfo.speed)
    if abs(law(speed) - lfo.speed) > _LFO_SLACK and (vibrato or tremolo):
        losses.append("the exact speed of a slow LFO")
    return values | {
        "lfo_speed": speed,
        "lfo_wave": lfo.wave,
        "lfo_sync": lfo.sync,
        "vibrato_depth": vibrato,
        "tremolo_depth": tremolo,
    }
