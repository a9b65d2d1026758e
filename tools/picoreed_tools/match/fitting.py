"""The whole search, as `picoreed match` runs it."""

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

from picoreed_tools.match.four_op import FourOpSpace
from picoreed_tools.match.judge import Judge, model_of
from picoreed_tools.match.recording import Recording
from picoreed_tools.match.search import Search
from picoreed_tools.match.six_op import SixOpSpace
from picoreed_tools.match.space import Space

_USUAL_SECONDS = 1.6  # a try at a longer note costs more, so there are fewer
_HEATS = ((60, 20), (130, 10), (300, 5), (600, 3), (900, 2))  # the tries of each voice, and how many go on
SPACES: dict[int, type[Space]] = {4: FourOpSpace, 6: SixOpSpace}  # by the number of operators


class Fit(NamedTuple):
    voice: bytes  # VCED, ACED and ACED2; or a DX7's voice, unpacked
    distance: float  # dB


def fit(
    recordings: Sequence[Recording], effort: float = 1, progress: Callable[[float], object] = float, operators: int = 4
) -> Fit:
    """`progress` is given the share that is done. The same recordings always give the same voice."""
    models = [model_of(each.note, each.channels) for each in recordings]
    space = SPACES[operators].for_notes(
        {each.note.key for each in recordings}, {each.note.velocity for each in recordings}
    )
    search = Search(space)
    first, quick, thorough = Judge(models[:1], True), Judge(models, True), Judge(models, False)
    effort /= max(1, fmean(each.note.length for each in recordings) / _USUAL_SECONDS) ** 0.5
    shared = effort / len(models) ** 0.7  # for the judges that hear every note

    outline = search.outline(first, round(200 * effort))
    patches = search.heat(first, search.guesses(outline, max(1, round(1200 * effort))), 0, 40, 0)
    for number, (tries, going_on) in enumerate(_HEATS):
        progress(0.1 + 0.6 * number / len(_HEATS))
        judge, share = (first, effort) if number < 2 else (quick, shared)
        patches = search.heat(judge, patches, round(tries * share), going_on, 0.45 - 0.05 * number)
    progress(0.7)
    refined = min(search.refine(quick, patch, round(900 * shared)) for patch in patches)
    patch = search.climb(quick, refined.patch, round(1500 * shared), 0.2).patch
    progress(0.85)
    moving, vibrato = Search(space.with_movement()), space.FIELDS.VIBRATO_DEPTH
    starts = [patch[:vibrato] + bytes([depth]) + patch[vibrato + 1 :] for depth in (0, 10, 30)]
    patch = space.at_full_level(moving.climb(thorough, min(starts, key=thorough), round(900 * shared), 0.05).patch)
    progress(1)
    return Fit(patch, fmean(errors.distance for errors in thorough.errors(patch)))
