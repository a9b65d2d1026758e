"""The eight instruments of a performance: which voices they play, and how they share its notes.

A voice is named by its key, as in the firmware: a number for I01-D32, plus a source for bank E or the library.
"""

from collections.abc import Mapping

from picoreed.memory.performance_format import (
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    NOTES,
    NUMBER_BITS,
    OMNI,
    SOURCE_SHIFT,
    Inst,
    Performance,
)
from picoreed.memory.performances import set_voice_source, voice_key
from picoreed.memory.preset_format import PRESET_VOICES

_STARTS = range(0, INSTRUMENTS * INSTRUMENT_SIZE, INSTRUMENT_SIZE)
_WAKING = (Inst.LOW_KEY, Inst.HIGH_KEY)  # whoever sets these, or its voice, wants to hear it


def _active(performance: bytes | bytearray) -> list[int]:
    return [start for start in _STARTS if performance[start + Inst.NOTES]]


def _first(performance: bytes) -> int:
    return next(iter(_active(performance)), 0)


def _voice_at(performance: bytes, start: int) -> int:
    key = voice_key(performance, start // INSTRUMENT_SIZE)
    return key if key >> SOURCE_SHIFT else key % PRESET_VOICES


def voice_keys(performance: bytes) -> list[int]:
    return [_voice_at(performance, start) for start in _STARTS]


def with_voice(performance: bytes, instrument: int, key: int) -> bytes:
    changed, start = bytearray(performance), _STARTS[instrument]
    changed[start + Inst.VOICE_HIGH], changed[start + Inst.VOICE_LOW] = divmod(key & NUMBER_BITS, 128)
    set_voice_source(changed, instrument, key >> SOURCE_SHIFT)
    return bytes(changed)


def without_sources(old: bytes, new: bytes) -> bytes:
    """`old`, as a module has it after the changes of its voice numbers to `new`'s, each of which drops a source."""
    changed = bytearray(old)
    for instrument, start in enumerate(_STARTS):
        if old[start + Inst.VOICE_LOW] != new[start + Inst.VOICE_LOW]:
            set_voice_source(changed, instrument, 0)
    return bytes(changed)


def lead_voice(performance: bytes) -> int:
    """The key of the first active instrument's, which is the one that can be edited."""
    return _voice_at(performance, _first(performance))


def lead_channel(performance: bytes) -> int:
    """One that the first active instrument hears."""
    start = 0 if performance[Performance.ALTERNATE] else _first(performance)
    return min(performance[start + Inst.CHANNEL], OMNI) % OMNI


def renumbered(performance: bytes, keys: Mapping[int, int]) -> bytes:
    """With each active instrument following its voice to a new key."""
    for start in _active(performance) or [0]:
        if (key := keys.get(_voice_at(performance, start))) is not None:
            performance = with_voice(performance, start // INSTRUMENT_SIZE, key)
    return performance


def made_audible(before: bytes, after: bytes) -> bytes:
    """An idle instrument that is given a voice, keys or notes joins the others: on their channel, with their notes."""
    result = bytearray(after)
    for number, start in enumerate(_STARTS):
        others = [other for other in _active(result) if other != start]
        notes = start + Inst.NOTES
        has_new_keys = any(before[start + place] != after[start + place] for place in _WAKING)
        if not before[notes] and (has_new_keys or _voice_at(before, start) != _voice_at(after, start)):
            result[notes] = result[notes] or NOTES // (len(others) + 1)
        if result[notes] <= before[notes]:
            continue
        if others and not before[notes] and before[start + Inst.CHANNEL] == after[start + Inst.CHANNEL] == number > 0:
            result[start + Inst.CHANNEL] = result[others[0] + Inst.CHANNEL]
        while sum(result[each + Inst.NOTES] for each in _STARTS) > NOTES:
            richest = max((other + Inst.NOTES for other in others), key=result.__getitem__, default=notes)
            result[richest if result[richest] > 1 else notes] -= 1
    return bytes(result)


def why_silent(performance: bytes) -> list[str]:
    """For each instrument that is on, why the page's keys will not play it; or nothing."""
    reasons, left = [], NOTES
    for start in _STARTS:
        notes, channel = performance[start + Inst.NOTES], performance[start + Inst.CHANNEL]
        is_apart = channel not in (OMNI, lead_channel(performance)) and not performance[Performance.ALTERNATE]
        causes = {
            f"gets no notes: the others have all {NOTES}": left <= 0,
            f"plays from MIDI channel {channel + 1} only": is_apart,
            "has a volume of 0": not performance[start + Inst.VOLUME],
            "has no output": not performance[start + Inst.OUTPUT],
        }
        reasons.append(next((cause for cause, holds in causes.items() if holds and notes), ""))
        left -= notes
    return reasons
