"""The TX81Z's voices, as a space to search."""

import random
from itertools import chain
from typing import ClassVar

from picoreed.dsp.chip import ALGORITHMS, COARSE_RATIOS
from picoreed.memory.voice_format import INIT_VOICE, VOICE_FIELDS, Patch
from picoreed_tools.match.space import Knob, Role, Space
from picoreed_tools.presets.frequency import AnyTuning, Tuning, read_frequency

OPERATORS = range(1, 5)
_HARMONICS: dict[AnyTuning, float] = {read_frequency(str(multiple)): multiple**-1.2 for multiple in range(1, 16)}
_RATIOS: dict[AnyTuning, float] = {Tuning(0, coarse, 0): 0.012 for coarse in range(len(COARSE_RATIOS))}
_RATIOS |= _HARMONICS | {read_frequency("0.5"): 0.2}
_KNOBS = {
    "level": Knob(20, 99, 3),
    "attack": Knob(4, 31, 2),
    "decay1": Knob(0, 31, 2),
    "decay1_level": Knob(0, 15, 1.5),
    "decay2": Knob(0, 31, 1.5),
    "release": Knob(1, 15, 1.5),
    "detune": Knob(0, 6, 1),
}


class FourOpSpace(Space):
    FIELDS = Patch
    OPERATORS = OPERATORS
    OPERATOR_FIELDS: ClassVar = [
        each.name.removeprefix("op1_") for each in VOICE_FIELDS if each.name.startswith("op1_")
    ]
    CARRIERS: ClassVar = [
        [each for each in range(1, 5) if each not in chain(*wiring.values())] for wiring in ALGORITHMS
    ]
    ALGORITHM_ODDS = (2, 2, 3, 3, 4, 2, 1, 0.5)
    WAVE_ODDS = (1, *[0.15] * 7)
    ANY_ROLE = Role(_KNOBS, _RATIOS)
    KEY_SCALING: ClassVar = [{"level_scaling": Knob(0, most, 8), "rate_scaling": Knob(0, 3, 1)} for most in (30, 99)]
    MOVEMENT: ClassVar = {"lfo_speed": Knob(15, 50, 3), "vibrato_depth": Knob(0, 60, 6), "lfo_delay": Knob(0, 40, 8)}
    PLAIN_ENVELOPE: ClassVar = {"attack": 24, "decay1": 8, "decay1_level": 12, "release": 7}
    SLOW_RELEASE: ClassVar = {"release": 1}

    @classmethod
    def blank(cls, lowest_key: int) -> bytearray:
        voice = bytearray(INIT_VOICE)
        voice[Patch.OP1_LEVEL], voice[Patch.VIBRATO_SENSITIVITY], voice[Patch.BEND_RANGE] = 0, 5, 2
        return voice

    @staticmethod
    def modulator_envelope(chance: random.Random) -> dict[str, int]:
        decay = chance.choice((0, 4, 7, 10, 14))
        return {
            "decay1": decay,
            "decay1_level": chance.randint(6, 14),
            "decay2": chance.randint(0, decay // 2),
            "release": 4,
        }


place, carriers = FourOpSpace.place, FourOpSpace.carriers
