"""One of the 16 parts, as far as choosing its sound goes."""

from typing import TYPE_CHECKING

from picoreed.memory.xg_format import DRUM_PART, FIRST_SETUP_MODE, NORMAL_MODE, Bank, Multi, Standard
from picoreed.memory.xg_layout import Channel, Xg

if TYPE_CHECKING:
    from picoreed.memory.xg import XgMemory

_DRUM_BANKS = (Bank.DRUMS, Bank.GM2_DRUMS, Bank.SFX_KIT)


class XgPart:
    def __init__(self, memory: "XgMemory", number: int) -> None:
        self.memory = memory
        self.number = number
        self.values = memory.parts[number]  # its Channel
        self.patch = self.values[Channel.PATCH :]

    def choose_sound(self, bank: int, bank_fine: int, program: int) -> None:
        """A program change. The bank decides whether this is a drum part; a drum part's setup starts afresh."""
        values, standard = self.values, self.memory.state[Xg.STANDARD]
        # GM and GS songs send bank 0 to their drum parts, and in GS the bank never makes or unmakes one.
        if standard == Standard.GS or (bank == Bank.NORMAL and standard != Standard.XG):
            bank = values[Multi.BANK] if values[Multi.MODE] else bank
        elif bank not in _DRUM_BANKS:
            values[Multi.MODE] = NORMAL_MODE
        elif not values[Multi.MODE]:
            values[Multi.MODE] = FIRST_SETUP_MODE + (self.number != DRUM_PART)
        values[Multi.BANK], values[Multi.BANK_FINE], values[Multi.PROGRAM] = bank, bank_fine, program
        if self.drum_setup() >= 0:
            self._reset_drum_setup()

    def _reset_drum_setup(self) -> None:
        self.memory.reset_drum_setup(self.drum_setup(), self.key_map())

    def follow_bank(self) -> None:
        """A program change with no bank select keeps the bank that the parameters now name."""
        self.values[Channel.NEXT_BANK] = self.values[Multi.BANK]
        self.values[Channel.NEXT_BANK_FINE] = self.values[Multi.BANK_FINE]

    def match_bank_to_mode(self) -> None:
        values = self.values
        if bool(values[Multi.MODE]) != (values[Multi.BANK] in _DRUM_BANKS):
            values[Multi.BANK] = Bank.DRUMS if values[Multi.MODE] else Bank.NORMAL

    def drum_setup(self) -> int:
        """The one that this part plays through; below 0 if none."""
        return self.values[Multi.MODE] - FIRST_SETUP_MODE

    def key_map(self) -> int:
        return self.memory.key_map(self.values[Multi.BANK])
