"""A voice as the registers of a YM2151 hold it, which is near enough how all its relatives do."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

SILENT = 127  # an attenuation


class Unreadable(Exception):
    """Why a file that is in one of these formats cannot be converted."""


class ChipOperator(NamedTuple):
    attenuation: float  # in steps of 0.75 dB, before the TX81Z's velocity and level scaling
    multiple: int  # 0 is a half
    detune: int  # -3 to 3
    attack: int
    decay1: int
    sustain: int  # the attenuation at which decay 1 ends, in steps of 3 dB
    decay2: int
    release: int
    rate_scaling: int
    family: int = 0  # of ratios: DT2
    tremolo: int = 0
    velocity: int = 0  # as a TX81Z has it
    level_scaling: int = 0  # likewise


class ChipLfo(NamedTuple):
    speed: int  # 0-255; 16 steps double it
    wave: int
    vibrato_depth: int  # 0-127
    tremolo_depth: int  # 0-127
    sync: int = 0


class ChipVoice(NamedTuple):
    name: str
    algorithm: int
    feedback: int
    operators: Sequence[ChipOperator]  # in the order of the registers: M1, M2, C1, C2, which we call 4, 2, 3, 1
    vibrato_sensitivity: int = 0
    tremolo_sensitivity: int = 0
    lfo: ChipLfo | None = None
    settings: Mapping[str, int] = {}  # any more fields of a 4-operator voice
    losses: Sequence[str] = ()  # what the format has and these fields cannot hold


def signed_detune(register: int) -> int:
    """DT1 is a sign and a size."""
    return -(register & 3) if register & 4 else register & 3
