"""The YM2612's SSG envelopes, which fall four times as fast, end at 48 dB, and may then repeat or turn over."""

from .chip import SILENT, ChipOperator

ON = 8  # a bit of the mode, as are these:
_UPSIDE_DOWN, _TURNS_OVER, _HOLDS = 4, 2, 1

_SPAN, _MEAN = 64, 14  # steps of 0.75 dB: of the envelope, and of its mean power as it repeats
_SLOWEST_FLUTTER = 11  # a decay rate; at slower ones, most notes are over before the envelope repeats


def nearest_plain(operator: ChipOperator, mode: int) -> tuple[ChipOperator, bool]:
    """An ordinary envelope that sounds most like it, and whether that is all of it."""
    last_rate = operator.decay1 if operator.sustain == 15 else operator.decay2
    ends = last_rate > 0 and (operator.decay1 > 0 or operator.sustain == 0)
    faster = operator._replace(
        decay1=_faster(operator.decay1), decay2=_faster(operator.decay2), release=min(15, operator.release + 2)
    )

    def steady(steps: int) -> ChipOperator:
        return faster._replace(attenuation=min(SILENT, operator.attenuation + steps), decay1=0, decay2=0)

    if not ends:
        if mode & _UPSIDE_DOWN:
            return steady(_SPAN - 4 * operator.sustain * bool(operator.decay1)), False
        return faster, True
    if mode & _HOLDS:
        stays_loud = bool(mode & _UPSIDE_DOWN) != bool(mode & _TURNS_OVER)
        return steady(0) if stays_loud else faster, mode == ON | _HOLDS
    return steady(_MEAN) if last_rate >= _SLOWEST_FLUTTER or mode & _UPSIDE_DOWN else faster, False


def _faster(rate: int) -> int:
    return rate and min(31, rate + 4)
