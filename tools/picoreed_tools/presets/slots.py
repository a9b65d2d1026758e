"""The panel's names for voice and performance numbers: I01 is 0, A01 is 32."""

import re

from picoreed.memory.library_format import FIRST_BANK, LAST_BANK
from picoreed.memory.voice_format import BANK_VOICES

from .syntax import DX7_VOICE, Mistake

_BANKS = "IABCDE"
_SLOT = re.compile(rf"([{_BANKS}])([0-9]{{1,2}})")


def slot_name(number: int) -> str:
    bank, index = divmod(number, BANK_VOICES)
    return f"{_BANKS[bank]}{index + 1:02}"


def voice_number(text: str) -> int:
    """A DX7 counts a bank's voices from 1, with no letter."""
    if not re.fullmatch(r"[0-9]{1,2}", text) or not 1 <= int(text) <= BANK_VOICES:
        raise Mistake(f'write [{DX7_VOICE} N "Name"], with N from 1 to {BANK_VOICES}')
    return int(text) - 1


def library_place(text: str) -> tuple[int, int]:
    """The bank and the index of a voice such as 2:18."""
    found = re.fullmatch(r"([0-9]{1,3}):([0-9]{1,2})", text)
    if not (found and FIRST_BANK <= int(found[1]) <= LAST_BANK and 1 <= int(found[2]) <= BANK_VOICES):
        raise Mistake(f"a library voice is BANK:VOICE, from {FIRST_BANK}:1 to {LAST_BANK}:{BANK_VOICES}")
    return int(found[1]), int(found[2]) - 1


def slot_number(text: str, allowed: range) -> int:
    slot = _SLOT.fullmatch(text.upper())
    if slot and 1 <= int(slot[2]) <= BANK_VOICES:
        number = _BANKS.index(slot[1]) * BANK_VOICES + int(slot[2]) - 1
        if number in allowed:
            return number
    banks = (range(first, min(first + BANK_VOICES, allowed.stop)) for first in allowed[::BANK_VOICES])
    raise Mistake("use a slot in " + ", ".join(f"{slot_name(bank[0])}-{slot_name(bank[-1])}" for bank in banks))
