"""Telling what voices lose as they are converted."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

from .voices import Converted

LOSS = "in conversion, "  # starts each such line


def losses_of(voices: Mapping[int, Converted]) -> list[str]:
    """A line for each kind of loss. The voices come by their numbers."""
    losers = defaultdict(list)
    for number, voice in voices.items():
        for loss in voice.losses:
            losers[loss].append(number)
    lines = []
    for loss, numbers in losers.items():
        if len(numbers) > 1:
            lines.append(f"{LOSS}voices {_runs(numbers)} lose {loss}")
        else:
            which = f"voice {numbers[0]} " * (len(voices) > 1)
            lines.append(f'{LOSS}{which}"{voices[numbers[0]].name}" loses {loss}')
    return lines


def _runs(numbers: Sequence[int]) -> str:
    """As in 1-3, 7."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
