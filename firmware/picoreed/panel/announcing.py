"""The setting `transmit` has the panel send what is chosen on it."""

from typing import TYPE_CHECKING

from picoreed.memory.performance_format import ALL_PERFORMANCES, PROGRAMS
from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.xg_format import Bank, Multi
from picoreed.midi.codes import CHANNELS, Controller, Status

if TYPE_CHECKING:
    from picoreed.module import Module


def send_selection(module: "Module", part: int, had_bank: bool) -> None:
    """Send, on every port, what would choose the performance or the part's sound again, if anything would."""
    messages = (
        _performance(module, had_bank) if module.mode_number == WT11_MODE else _sound(module.xg().parts[part].values)
    )
    for port in module.ports if messages else ():
        module.send(port, (messages,))


def _performance(module: "Module", had_bank: bool) -> bytes:
    wt11 = module.wt11
    table, selected = wt11.programs, wt11.selected()
    if wt11.is_six_op_alone() and not selected:
        return _with_bank(0, Bank.SIX_OP, 0, wt11.lead_voice_number())
    if wt11.is_single():
        return _with_bank(0, Bank.USER, selected, wt11.lead_voice_number()) if selected else b""
    for step in range(PROGRAMS):
        program = (selected + step) % PROGRAMS
        if not table[2 * program] and table[2 * program + 1] % ALL_PERFORMANCES == selected:
            return _with_bank(0, 0, 0, program) if had_bank else bytes((Status.PROGRAM, program))
    return b""


def _sound(values: memoryview) -> bytes:
    if values[Multi.CHANNEL] >= CHANNELS:  # the part is off
        return b""
    return _with_bank(values[Multi.CHANNEL], values[Multi.BANK], values[Multi.BANK_FINE], values[Multi.PROGRAM])


def _with_bank(channel: int, bank: int, bank_fine: int, program: int) -> bytes:
    control = Status.CONTROL + channel
    select = bytes((control, Controller.BANK, bank, control, Controller.BANK_FINE, bank_fine))
    return select + bytes((Status.PROGRAM + channel, program & 0x7F))
