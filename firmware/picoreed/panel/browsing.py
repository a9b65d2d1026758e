"""Going from bank to bank of the library."""

from typing import TYPE_CHECKING

from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.xg_format import NORMAL_MODE, Bank, Multi

if TYPE_CHECKING:
    from picoreed.module import Module


def library_bank(module: "Module", part_number: int) -> int:
    """That the voice on show is from, or 0."""
    if module.mode_number == WT11_MODE:
        return module.wt11.library_bank()
    values = module.xg().parts[part_number].values
    return values[Multi.BANK_FINE] if values[Multi.BANK] == Bank.USER else 0


def step_bank(module: "Module", part_number: int, step: int, voice: int) -> bool:
    """Select a voice of the library's next bank, up or down. False if there is none."""
    bank = module.wt11.banks.next_bank(library_bank(module, part_number), step)
    if bank and module.mode_number == WT11_MODE:
        module.set_program_bank(0)
        module.wt11.select_voice(bank, voice)
        module.restart()
    elif bank:
        part = module.xg().parts[part_number]
        values = part.values
        values[Multi.MODE], values[Multi.BANK], values[Multi.BANK_FINE] = NORMAL_MODE, Bank.USER, bank
        values[Multi.PROGRAM] = voice
        module.xg().part_changed(part, True)
    return bool(bank)
