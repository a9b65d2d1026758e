"""Tell packed voices of either kind from each other, and from any other bytes, by how many values are out of range."""

from functools import cache

from picoreed.memory.voice_format import NAME_LENGTH, PACKED_VOICE_SIZE
from picoreed_tools.sysex.voice_kinds import FOUR_OP, VOICE_KINDS, VoiceKind, voices_of

_MOST_WRONG = 0.12  # share of the bytes. Random data bytes have 0.3 or more wrong
_MOST_WRONG_IN_NAMES = 0.6  # zeros fit nearly every other field
_COMMON_BYTES = 73  # of a 4-operator voice; a DX21's ends here, and junk may follow


@cache
def _allowed(kind: VoiceKind) -> list[bytes]:
    """For each byte of a packed voice, the values that it may have."""
    allowed = []
    for place in range(_COMMON_BYTES if kind is FOUR_OP else PACKED_VOICE_SIZE):
        values = [0]
        for field in kind.fields:
            if field.byte == place:
                low = field.low if field.name.startswith("name") else 0  # a DX21's release rate may be 0
                values = [value | each << field.shift for value in values for each in range(low, field.high + 1)]
        allowed.append(bytes(values))
    return allowed


def share_wrong(data: bytes, kind: VoiceKind) -> float:
    """Of the bytes of some packed voices, from 0 to 1. It is 1 if they have no names. Empty slots do not count."""
    if not (data := b"".join(voice for voice in voices_of(data) if any(voice))):
        return 1
    count = len(data) // PACKED_VOICE_SIZE
    wrong = [len(data[place::PACKED_VOICE_SIZE].translate(None, values)) for place, values in enumerate(_allowed(kind))]
    has_names = sum(wrong[kind.name]) <= _MOST_WRONG_IN_NAMES * NAME_LENGTH * count
    return sum(wrong) / (len(wrong) * count) if has_names else 1


def is_like(data: bytes, kind: VoiceKind) -> bool:
    return share_wrong(data, kind) <= _MOST_WRONG


def kind_of(data: bytes) -> VoiceKind | None:
    """Of one or more whole packed voices."""
    kind = min(VOICE_KINDS, key=lambda kind: share_wrong(data, kind))
    return kind if is_like(data, kind) else None
