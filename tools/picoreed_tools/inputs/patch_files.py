"""The instruments of trackers and plug-ins for our chip's relatives, as 4-operator SysEx."""

from collections.abc import Sequence
from pathlib import Path

from picoreed_tools.conversion import ChipVoice, Unreadable, convert, losses_of, trackers, vopm
from picoreed_tools.sysex.voice_kinds import FOUR_OP

from .events import Source, Unusable
from .text import Text, as_typed
from .voice_dumps import check_count, source_of


def recognise_binary(data: bytes, path: Path) -> Source | None:
    """These hold no name, so the voice is called after its file."""
    try:
        if voice := trackers.read_tfi(data, path.stem):
            return _source("TFM Music Maker instrument", [(0, voice)])
        if voice := trackers.read_dmp(data, path.stem, is_meant=path.suffix.lower() == ".dmp"):
            return _source("DefleMask instrument", [(0, voice)])
    except Unreadable as cause:
        raise Unusable(str(cause)) from None
    return None


def recognise_text(text: Text, characters: str, path: Path) -> Source | None:
    if not vopm.is_bank(characters := as_typed(characters)):
        return None
    check_count(vopm.count_voices(characters))
    try:
        voices = vopm.read(characters, path.stem)
    except Unreadable as cause:
        raise Unusable(str(cause)) from None
    return _source("VOPM bank", [(text.offset(index), voice) for index, voice in voices])


def _source(name: str, voices: Sequence[tuple[int, ChipVoice | None]]) -> Source:
    converted = [convert(voice) for _, voice in voices]
    packed = [(offset, each.packed) for (offset, _), each in zip(voices, converted, strict=True)]
    return source_of(name, FOUR_OP, packed, losses_of(dict(enumerate(converted, 1))))
