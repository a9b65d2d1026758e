"""The DX7's voices, as a space to search."""

import random
from typing import ClassVar

from picoreed.memory.six_op_format import INIT_SIX_VOICE, SIX_OPERATOR_FIELDS, SixVoice
from picoreed.voices.six_op.dx7 import SIX_ALGORITHMS
from picoreed_tools.match.space import Knob, Role, Space
from picoreed_tools.presets.frequency import AnyTuning, read_tuning

_LOWEST_BREAK_POINT = 21  # as a key
_RATIOS: dict[AnyTuning, float] = {read_tuning(f"~{0.7 * 1.05**step:.3f}", 6): 0.012 for step in range(64)}
_RATIOS |= {read_tuning(str(multiple), 6): multiple**-1.2 for multiple in range(1, 25)} | {read_tuning("0.5", 6): 0.2}
_KNOBS = {
    "level": Knob(20, 99, 3),
    "rate1": Knob(20, 99, 6),
    "rate2": Knob(0, 90, 5),
    "level2": Knob(0, 99, 6),
    "rate3": Knob(0, 80, 5),
    "level3": Knob(0, 99, 12),
    "rate4": Knob(20, 90, 6),
    "detune": Knob(0, 14, 2),
}


def _odds(carriers: list[int], feedback: tuple[int, ...]) -> float:
    """Feedback through a carrier would change with its level, which is raised when the search is over."""
    return 0 if feedback[-1] in carriers else 1 / len(carriers)


class SixOpSpace(Space):
    FIELDS = SixVoice
    OPERATORS = range(1, 7)
    OPERATOR_FIELDS: ClassVar = [field.name for field in SIX_OPERATOR_FIELDS]
    CARRIERS: ClassVar = [algorithm.carriers for algorithm in SIX_ALGORITHMS]
    ALGORITHM_ODDS: ClassVar = [_odds(algorithm.carriers, algorithm.feedback) for algorithm in SIX_ALGORITHMS]
    ANY_ROLE = Role(_KNOBS, _RATIOS)
    KEY_SCALING: ClassVar = [{"right_depth": Knob(0, most, 4), "rate_scaling": Knob(0, 7, 1.5)} for most in (30, 70)]
    MOVEMENT: ClassVar = {"lfo_speed": Knob(15, 50, 3), "vibrato_depth": Knob(0, 40, 4), "lfo_delay": Knob(0, 70, 12)}
    PLAIN_ENVELOPE: ClassVar = {"rate1": 75, "rate2": 36, "level2": 88, "rate3": 20, "level3": 80, "rate4": 55}
    SLOW_RELEASE: ClassVar = {"rate4": 20}

    @classmethod
    def blank(cls, lowest_key: int) -> bytearray:
        voice = bytearray(INIT_SIX_VOICE)
        voice[SixVoice.OP1_LEVEL] = 0
        for operator in cls.OPERATORS:
            voice[cls.place(operator, "break_point")] = min(max(lowest_key - _LOWEST_BREAK_POINT, 0), 99)
        return voice

    @staticmethod
    def modulator_envelope(chance: random.Random) -> dict[str, int]:
        decay, level = chance.choice((0, 24, 33, 42, 55)), chance.randint(64, 95)
        return {
            "rate2": decay,
            "level2": level,
            "rate3": chance.randint(0, 2 * decay // 3),
            "level3": chance.choice((0, level)),
            "rate4": 38,
        }
