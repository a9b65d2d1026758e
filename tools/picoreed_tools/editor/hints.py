"""What a voice's controllers and a performance's effect will do, in words."""

import math

from picoreed.dsp import chip
from picoreed.memory.performance_format import Performance
from picoreed.memory.six_op_format import SixFunction, SixVoice
from picoreed.memory.voice_format import NO_BIAS, Patch
from picoreed.synth.effects.scales import REVERB_TENTHS
from picoreed.voices.six_op.dx7 import VIBRATO_SPANS
from picoreed_tools.match.four_op import OPERATORS, carriers, place
from picoreed_tools.match.six_op import SixOpSpace

CONTROLLERS = ("breath", "wheel", "foot", "pressure")
_DELAYS, _GATES = (4, 5, 6, 8), (9, 10)  # of the effects; the rest are reverbs
_TO_SILENCE = 60  # dB


def _range(voice: bytes, controller: str, name: str, default: int = 0) -> int:
    index = getattr(Patch, f"{controller}_{name}".upper(), None)
    return default if index is None else voice[index]


def _decibels(share: float) -> float:
    """The loss when so much of a level is taken away."""
    return -40 * math.log10(max(1 - share, 1e-3))


def _opening(verb: str, shares: list[float]) -> list[str]:
    loss = _decibels(max(shares, default=0))
    return [f"{verb} from silence" if loss >= _TO_SILENCE else f"{verb} by {loss:.0f} dB"] if loss >= 0.5 else []


def _effects(voice: bytes, controller: str) -> list[str]:
    bias = _range(voice, controller, "eg_bias") / 99
    shares = {each: bias * chip.BIAS_SENSITIVITY[voice[place(each, "eg_bias")]] / 255 for each in OPERATORS}
    heard = [each for each in OPERATORS if voice[place(each, "level")]]
    effects = _opening("swells", [shares[each] for each in heard if each in carriers(voice)])
    effects += _opening("brightens", [shares[each] for each in heard if each not in carriers(voice)])
    effects += _opening("swells", [_range(voice, controller, "volume") / 99])
    if cents := round(chip.VIBRATO_CENTS[voice[Patch.VIBRATO_SENSITIVITY]] * _range(voice, controller, "vibrato") / 99):
        effects.append(f"vibrato of ±{cents} cents")
    has_tremolo = voice[Patch.TREMOLO_SENSITIVITY] and any(voice[place(each, "tremolo")] for each in heard)
    if has_tremolo and _range(voice, controller, "tremolo"):
        effects.append("tremolo")
    if bend := _range(voice, controller, "pitch_bias", NO_BIAS) % (2 * NO_BIAS + 1) - NO_BIAS:
        semitones = chip.PITCH_BIAS[abs(bend)] / 4 * (bend != -NO_BIAS)  # the lowest plays as none
        effects += [f"bends {'up' if bend > 0 else 'down'} {semitones:g} semitones"] * bool(semitones)
    return effects


def effect_time(performance: bytes) -> str:
    """As docs/effects.md has it. `performance` is within its ranges."""
    effect, time = performance[Performance.EFFECT], performance[Performance.EFFECT_TIME]
    if effect in _DELAYS:
        return f"{8 * time} ms"
    return f"{50 + 7 * time} ms" if effect in _GATES else f"{REVERB_TENTHS[time] / 10:.1f} s"


def hints(voice: bytes) -> dict[str, str]:
    """`voice` is within its ranges."""
    return {controller: ", ".join(_effects(voice, controller)) or "does nothing" for controller in CONTROLLERS}


def six_op_hints(voice: bytes, functions: bytes) -> dict[str, str]:
    """Both are within their ranges."""
    operators, heard = SixOpSpace.OPERATORS, SixOpSpace.carriers(voice)
    moved = {each for each in operators if all(voice[SixOpSpace.place(each, name)] for name in ("level", "tremolo"))}
    widest = VIBRATO_SPANS[voice[SixVoice.VIBRATO_SENSITIVITY]] * 1200 / 256  # cents

    def hint(controller: str) -> str:
        depth, targets = functions[getattr(SixFunction, f"{controller}_RANGE".upper()) :][:2]
        cents = round(widest * depth / 99)
        effects = {
            "swells": targets & 4 and moved.intersection(heard),
            "brightens": targets & 4 and moved.difference(heard),
            f"vibrato of ±{cents} cents": targets & 1 and cents,
            "tremolo": targets & 2 and moved,
        }
        return ", ".join(effect for effect, holds in effects.items() if holds and depth) or "does nothing"

    return {controller: hint(controller) for controller in CONTROLLERS}
