"""One of the 16 parts, as far as choosing its sound goes."""

from typing import TYPE_CHECKING

from picoreed.memory.preset_format import PANEL_BANK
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
        values = self.values
        if not self._is_drums_in(bank):
            values[Multi.MODE] = NORMAL_MODE
        else:
            values[Multi.MODE] = values[Multi.MODE] or FIRST_SETUP_MODE + (self.number != DRUM_PART)
            if bank not in _DRUM_BANKS:
                bank = Bank.GM2_DRUMS if values[Multi.BANK] == Bank.GM2_DRUMS else Bank.DRUMS
        values[Multi.BANK], values[Multi.BANK_FINE], values[Multi.PROGRAM] = bank, bank_fine, program
        if self.drum_setup() >= 0:
            self._reset_drum_setup()

    def _is_drums_in(self, bank: int) -> bool:
        """Songs that did not ask for XG send all manner of banks to their drum parts, meaning other modules' kits."""
        standard = self.memory.state[Xg.STANDARD]
        if standard == Standard.GS:
            return bool(self.values[Multi.MODE])
        if bank == Bank.GM2_DRUMS or (bank in _DRUM_BANKS and standard <= Standard.XG):
            return True
        if standard == Standard.XG or (bank == Bank.GM2_NORMAL and standard != Standard.GM):
            return False
        if standard == Standard.NONE and bank in (Bank.SIX_OP, Bank.USER, PANEL_BANK):
            return False
        return bool(self.values[Channel.KEEPS_DRUMS])

    def _reset_drum_setup(self) -> None:
        self.memory.reset_drum_setup(self.drum_setup(), self.key_map())

    def follow_bank(self) -> None:
        """A program change with no bank select keeps the bank that the parameters now name."""
        self.values[Channel.NEXT_BANK] = self.values[Multi.BANK]
        self.values[Channel.NEXT_BANK_FINE] = self.values[Multi.BANK_FINE]

    def match_bank_to_mode(self) -> None:
        values = self.values
        values[Channel.KEEPS_DRUMS] = values[Multi.MODE]
        if bool(values[Multi.MODE]) != (values[Multi.BANK] in _DRUM_BANKS):
            values[Multi.BANK] = Bank.DRUMS if values[Multi.MODE] else Bank.NORMAL

    def drum_setup(self) -> int:
        """The one that this part plays through; below 0 if none."""
        return self.values[Multi.MODE] - FIRST_SETUP_MODE

    def key_map(self) -> int:
        return self.memory.key_map(self.values[Multi.BANK], self.values[Multi.PROGRAM])
