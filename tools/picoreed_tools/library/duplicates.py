"""Telling which of the gathered voices are new to a library."""

from collections.abc import Mapping
from functools import cache

from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE, UNUSED_TAIL
from picoreed_tools.sysex.voice_kinds import FOUR_OP, VOICE_KINDS, VoiceKind, voices_of

from .banks import Bank, told_apart, voice_name
from .gathering import Gathered

_CLEAN_TAIL = bytes(PACKED_VOICE_SIZE - UNUSED_TAIL)


@cache
def _mask(kind: VoiceKind, count: int) -> int:
    return int.from_bytes(kind.used_bits * count)


def identities(bank: Bank) -> list[bytes]:
    """Each voice's name and sound, whatever some program has left in the bits that mean nothing.

    Only a 4-operator voice's ends in a byte of its own, so the two kinds never match.
    """
    data = b"".join(bank.voices)
    used = voices_of((int.from_bytes(data) & _mask(bank.kind, len(bank.voices))).to_bytes(len(data)))
    if bank.kind is FOUR_OP:  # junk in the tail makes the module ignore the aftertouch bytes
        pairs = zip(used, bank.voices, strict=True)
        return [each + (b"\0" if voice.endswith(_CLEAN_TAIL) else b"\1") for each, voice in pairs]
    if bank.additions:
        return [each + bank.additions_of(index) for index, each in enumerate(used)]
    return list(used)


def _identity(voice: bytes, kind: VoiceKind) -> bytes:
    return identities(Bank("", (voice,), kind))[0]


BLANKS = frozenset(_identity(kind.initial, kind) for kind in VOICE_KINDS)


def new_banks(gathered: Gathered, present: Mapping[int, Bank], duplicates: list[str]) -> list[tuple[str, Bank]]:
    """A bank stays whole, unless none of its voices is new. Single voices share banks. Adds lines to `duplicates`."""
    homes = {voice: f"bank {number}" for number, bank in present.items() for voice in identities(bank)}
    new = []
    for origin, bank in gathered.banks:
        voices = [voice for voice in identities(bank) if voice not in BLANKS]
        if unseen := [voice for voice in voices if voice not in homes]:
            new.append((origin, bank))
            homes.update(dict.fromkeys(unseen, origin))
        else:
            places = list(dict.fromkeys(homes[voice] for voice in voices))
            where = f"its voices are already in {places[0]}{' and others' * (len(places) > 1)}" if places else ""
            duplicates.append(f"{origin}: {where or 'has only initial voices'}")
    for kind in VOICE_KINDS:
        singles = []
        for origin, voice in gathered.singles_of(kind):
            if home := homes.get(identity := _identity(voice, kind)):
                duplicates.append(f"{origin}: {voice_name(voice, kind)} is already in {home}")
            else:
                singles.append((origin, voice))
                homes[identity] = origin
        for start in range(0, len(singles), BANK_VOICES):
            origins, shared = zip(*singles[start : start + BANK_VOICES], strict=True)
            new.append(
                (origins[0] + " and other single voices" * (len(origins) > 1), Bank("Single voices", shared, kind))
            )
    names = {bank.name for bank in present.values()}
    for index, (origin, bank) in enumerate(new):
        names.add(name := told_apart(bank.name, names))
        new[index] = origin, bank._replace(name=name)
    return new
