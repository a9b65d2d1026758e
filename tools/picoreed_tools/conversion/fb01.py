"""The FB-01's dumps of 48 voices and of one, which the IBM Music Feature card shares.

A dump is a run of packets, each with a count and a checksum, in which a byte is two nibbles, low first.
"""

import re
from typing import NamedTuple

from picoreed.memory.voice_format import NO_TRANSPOSE

from . import fb01_levels, laws
from .chip import SILENT, ChipLfo, ChipOperator, ChipVoice, signed_detune

_BANK_VOICES = 48
_PACKET_SIZE = 2 + 128 + 1  # of a voice
_VOICE_COUNT = b"\x01\x00"
# A bank by its number or as bank 1, and the packet that names it; or the voice of one of the eight instruments.
_HEADER = re.compile(
    rb"\xf0\x43(?:(?P<bank>(?:\x75[\0-\x0f]\0\0[\0-\6]|[\0-\x0f]\x0c)\0\x40.{65})|\x75[\0-\x0f][\x08-\x0f]\0\0)",
    re.DOTALL,
)
# In the order of the registers: where each operator starts, and the bit that switches it on.
_OPERATORS = ((16, 0x08), (32, 0x20), (24, 0x10), (40, 0x40))
_VIBRATO_SOURCES = {1: "pressure_vibrato", 2: "wheel_vibrato", 3: "breath_vibrato", 4: "foot_vibrato"}
_ATTACK_BY_VELOCITY = (0, 2, 4, 6)  # added to the rate at velocity 96, by sensitivity


class Dump(NamedTuple):
    """Each thing comes after its position in the message."""

    voices: list[tuple[int, ChipVoice]]
    faults: list[tuple[int, str]]


def read(message: bytes) -> Dump | None:
    """None unless it is such a dump, with at least one whole voice."""
    if not (header := _HEADER.match(message)):
        return None
    dump, expected = Dump([], []), _BANK_VOICES if header["bank"] else 1
    for number in range(1, expected + 1):
        position = header.end() + (number - 1) * _PACKET_SIZE
        packet = message[position : position + _PACKET_SIZE]
        nibbles = packet[len(_VOICE_COUNT) : -1]
        if len(packet) < _PACKET_SIZE or not packet.startswith(_VOICE_COUNT) or max(nibbles) > 15:
            fault = f"FB-01 bank is cut short or damaged; kept the {number - 1} of its 48 voices that are whole"
            dump.faults.append((min(position, len(message) - 1), fault))
            break
        if (sum(nibbles) + packet[-1]) % 128:
            dump.faults.append((position, f"FB-01 voice {number} has a wrong checksum; converted it as it stands"))
        data = bytes(low | high << 4 for low, high in zip(nibbles[::2], nibbles[1::2], strict=True))
        dump.voices.append((position, _voice(data)))
    return dump if dump.voices else None


def _voice(data: bytes) -> ChipVoice:
    speed, tremolo_depth, vibrato_depth, switches, connection, sensitivities, wave = data[8:15]
    portamento, bend = data[58:60]
    asked = int.from_bytes(data[15:16], signed=True)
    transpose = asked if abs(asked) <= NO_TRANSPOSE else (asked % 12 + 12 if asked > 0 else asked % 12 - 24)
    losses = ["whole octaves of transposition beyond two"] * (transpose != asked)
    operators = [
        _operator(data[start : start + 8], bool(switches & bit), transpose, losses) for start, bit in _OPERATORS
    ]
    settings = {
        "transpose": NO_TRANSPOSE + transpose,
        "mono": portamento >> 7,
        "portamento_time": (portamento & 127) * 99 // 127,
        "bend_range": min(bend & 15, 12) or 2,  # most voices leave it at 0, for the configuration to set
    }
    if source := _VIBRATO_SOURCES.get(bend >> 4 & 7):
        settings |= {"wheel_vibrato": 0, source: 99 if sensitivities >> 4 & 7 else 50}
    algorithm = connection & 7
    if any(operators[place].attenuation < -1 for place in range(4) if place not in laws.CARRIERS[algorithm]):
        losses.append("some brightness")
    return ChipVoice(
        data[:7].decode("ascii", "ignore"),
        algorithm,
        connection >> 3 & 7,
        operators,
        sensitivities >> 4 & 7,
        sensitivities & 3,
        ChipLfo(speed, wave >> 5 & 3, vibrato_depth & 127, tremolo_depth & 127, sync=vibrato_depth >> 7),
        settings,
        losses,
    )


def _operator(data: bytes, is_on: bool, transpose: int, losses: list[str]) -> ChipOperator:
    level, touch, scaling, frequency, attack, decay1, decay2, release = data
    is_carrier = bool(decay1 >> 7)  # which also switches its tremolo on
    curve, depth = frequency >> 7 << 1 | touch >> 7, scaling >> 4
    by_velocity = fb01_levels.fit_velocity(is_carrier, touch >> 4 & 7)
    by_key = fb01_levels.fit_scaling(curve, depth, transpose)
    attenuation = (level & 127) + (scaling & 15) + by_velocity.offset + by_key.offset
    rate = attack & 31
    if sensitivity := decay1 >> 5 & 3:
        rate = min(31, max(2, rate + _ATTACK_BY_VELOCITY[sensitivity]))
    if is_on and level & 127 < SILENT:
        losses += ["the effect of velocity on attack"] * bool(sensitivity)
        losses += ["level scaling that turns down low keys"] * (depth > 0 and curve in fb01_levels.FALLING_CURVES)
    else:
        attenuation = SILENT
    return ChipOperator(
        attenuation=attenuation,
        multiple=frequency & 15,
        detune=signed_detune(frequency >> 4),
        attack=rate,
        decay1=decay1 & 31,
        sustain=release >> 4,
        decay2=decay2 & 31,
        release=release & 15,
        rate_scaling=attack >> 6,
        family=decay2 >> 6,
        tremolo=is_carrier,
        velocity=by_velocity.value,
        level_scaling=by_key.value,
    )
