"""What the switches do in PLAY."""

from typing import TYPE_CHECKING

from picoreed.memory.performance_format import ALL_PERFORMANCES, BANK_PERFORMANCES, PROGRAMS, Performance
from picoreed.memory.preset_format import PRESET_VOICES
from picoreed.memory.set_list_format import SET_NAME_SIZE
from picoreed.memory.settings_format import WT11_MODE, Setting
from picoreed.memory.voice_format import BANK_VOICES
from picoreed.memory.xg_format import Multi, Standard
from picoreed.midi.codes import CHANNELS
from picoreed.midi.switches import Switch
from picoreed.panel.announcing import send_selection
from picoreed.panel.browsing import library_bank, step_bank
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.module import Module
    from picoreed.panel.view import View

_FULL_BALANCE = const(99)


def press(module: "Module", view: "View", index: int) -> None:
    if index == Switch.POWER:
        _play_afresh(module, view)
    elif index >= Switch.EFFECT:
        _change_effect(module, view, index)
    else:
        _select(module, view, index)


def _select(module: "Module", view: "View", index: int) -> None:
    step = 1 if index == Switch.INC else -1
    had_bank = bool(library_bank(module, view.part)) or module.wt11.is_six_op_alone()
    if module.mode_number == WT11_MODE and module.stepper.is_on():
        _step_set_list(module, view, index)
    elif module.mode_number == WT11_MODE:
        _step(module, view, BANK_PERFORMANCES if index == Switch.BANK else step)
    elif index == Switch.BANK:
        view.part = (view.part + 1) % CHANNELS
        return
    else:
        part = module.xg().parts[view.part]
        values = part.values
        part.choose_sound(values[Multi.BANK], values[Multi.BANK_FINE], (values[Multi.PROGRAM] + step) % PROGRAMS)
        module.xg().part_changed(part, True)
    if module.settings[Setting.TRANSMIT]:
        send_selection(module, view.part, had_bank)


def _step_set_list(module: "Module", view: "View", index: int) -> None:
    lists = module.stepper.lists
    if index != Switch.BANK:
        module.stepper.step(index == Switch.DEC)
        return
    numbers = [number for number in lists.numbers() if len(lists.read(number)) > SET_NAME_SIZE] or [0]
    later = [number for number in numbers if number > lists.number]
    module.change_settings(Setting.SET_LIST, bytes((later or numbers)[:1]))
    view.notify(f"set list {lists.number}: " + bytes(lists.data[:SET_NAME_SIZE]).decode())


def _step(module: "Module", view: "View", step: int) -> None:
    """By one or by a bank. The library's banks come after C and E, and a step off either end of it leaves it."""
    wt11 = module.wt11
    bank, is_single = wt11.library_bank(), wt11.is_single()
    number = (wt11.lead_voice_number() if is_single else wt11.selected()) + step
    wt11.last_program = -1
    wt11.set_program_bank(0)
    if bank:
        is_leaving = not 0 <= number < BANK_VOICES
    else:
        is_leaving = step > 1 and wt11.is_six_op_alone()
    if is_leaving and step_bank(module, view.part, 1 if step > 0 else -1, number % BANK_VOICES):
        return
    if not (bank or is_leaving) and (wt11.is_six_op_alone() or (step > 1 and number >= ALL_PERFORMANCES)):
        wt11.select_voice(0, PRESET_VOICES + number % BANK_VOICES)
    elif is_single and not is_leaving and step < BANK_VOICES:
        wt11.select_voice(bank, number % PRESET_VOICES)
    else:
        wt11.select((number % BANK_VOICES if is_leaving and step > 0 else number) % ALL_PERFORMANCES)
    module.restart()


def _change_effect(module: "Module", view: "View", index: int) -> None:
    wt11 = module.wt11
    wt11.effect_bypassed = index == Switch.EFFECT and not wt11.effect_bypassed  # a new balance must be heard
    if index == Switch.EFFECT:
        view.notify("effect: off" if wt11.effect_bypassed else "effect: on")
    else:
        balance = wt11.safe_performance()[Performance.EFFECT_BALANCE] + (1 if index == Switch.LEVEL_UP else -1)
        wt11.performance[Performance.EFFECT_BALANCE] = balance = min(max(balance, 0), _FULL_BALANCE)
        wt11.performance_changed()
        view.notify("effect balance: " + str(balance))
    module.refresh()


def _play_afresh(module: "Module", view: "View") -> None:
    """Leaves the module as a power cut would, had everything been saved."""
    view.menu = None
    view.part = module.wt11.muted_operators = 0
    module.wt11.effect_bypassed = False
    module.set_mode(module.settings[Setting.POWER_UP_MODE])
    module.song_watch.is_mode_chosen = False
    if module.has_xg:
        module.xg().reset(Standard.NONE, True)
    if module.mode_number == WT11_MODE:
        module.mode.enter()
    module.store.confirm()
