"""Choosing a sound and setting a parameter by name. Each name is searched for once, and then remembered."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.memory.kit_format import PROGRAM_SIZE
from picoreed.memory.library_format import BANK_FILE_SIZE, FIRST_BANK, LAST_BANK
from picoreed.memory.performance_format import BANK_PERFORMANCES, PACKED_PERFORMANCE_SIZE, PMEM_SIZE
from picoreed.memory.preset_format import (
    PERFORMANCES_START,
    PRESET_PERFORMANCES,
    PRESET_VOICES,
    PROGRAMS_START,
    SIX_OP_RECORD_SIZE,
    SIX_OP_START,
    VOICES_START,
)
from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed.memory.six_op_format import PACKED_SIX_NAME
from picoreed.memory.voice_format import BANK_VOICES, NAME_LENGTH, PACKED_NAME, PACKED_VOICE_SIZE
from picoreed.midi.codes import YAMAHA, Controller, Status, Yamaha
from picoreed.midi.sysex_kinds import Name
from picoreed.portable import const
from picoreed.scripting.names_format import PARAMETERS, SIX_OP_PREFIX

if TYPE_CHECKING:
    from picoreed.module import Module
    from picoreed.scripting.runner import Runner

_PERFORMANCE_NAME = const(PMEM_SIZE - NAME_LENGTH)
_PERFORMANCES = const(BANK_PERFORMANCES + PRESET_PERFORMANCES)
_PROGRAMS = const(128)


def choose_sound(runner: "Runner", name: str, channel: int, bank: int) -> None:
    module = runner.module
    key = name, bank
    if key not in runner.found:
        runner.found[key] = _find_sound(module, name, bank)
    mode, number = runner.found[key]
    module.set_mode(mode)
    if mode == XG_MODE:
        runner.port.play(Status.CONTROL + channel, Controller.BANK, 0)
        runner.port.play(Status.CONTROL + channel, Controller.BANK_FINE, 0)
        runner.port.play(Status.PROGRAM + channel, number, 0)
        return
    if bank or number >= _PERFORMANCES:
        module.wt11.select_voice(bank, number if bank else number - _PERFORMANCES)
    else:
        module.wt11.select(number)
    module.wt11.last_program = -1
    module.restart()


def _find_sound(module: "Module", name: str, bank: int) -> tuple[int, int]:
    """Its mode and number. The mode that is playing is searched first."""
    wanted = name.encode().replace(b" ", b"").lower()
    places = [(WT11_MODE, _bank_names(module, bank) if bank else _wt11_names(module))]
    if module.has_xg and not bank:
        places.insert(module.mode_number == WT11_MODE, (XG_MODE, _program_names(module)))
    for mode, names in places:
        for number, each in enumerate(names):
            if bytes(each).replace(b" ", b"").lower() == wanted:
                return mode, number
    raise ValueError((f"bank {bank} has" if bank else "there is") + " no sound named " + name)


def _built_in_names(module: "Module", start: int, size: int, count: int) -> Iterator[bytearray]:
    name = bytearray(NAME_LENGTH)
    for number in range(count):
        module.presets.read(start + number * size, name)
        yield name


def _program_names(module: "Module") -> Iterator[bytearray]:
    return _built_in_names(module, PROGRAMS_START + PACKED_NAME, PROGRAM_SIZE, _PROGRAMS)


def _wt11_names(module: "Module") -> Iterator[bytearray]:
    """The performances, and then the voices, each from I01 on."""
    for start in range(_PERFORMANCE_NAME, BANK_PERFORMANCES * PMEM_SIZE, PMEM_SIZE):
        yield module.wt11.performances[start : start + NAME_LENGTH]
    first = PERFORMANCES_START + _PERFORMANCE_NAME
    yield from _built_in_names(module, first, PACKED_PERFORMANCE_SIZE, PRESET_PERFORMANCES)
    for start in range(PACKED_NAME, BANK_VOICES * PACKED_VOICE_SIZE, PACKED_VOICE_SIZE):
        yield module.wt11.voices[start : start + NAME_LENGTH]
    first = VOICES_START + BANK_VOICES * PACKED_VOICE_SIZE + PACKED_NAME
    yield from _built_in_names(module, first, PACKED_VOICE_SIZE, PRESET_VOICES - BANK_VOICES)
    yield from _built_in_names(module, SIX_OP_START + PACKED_SIX_NAME, SIX_OP_RECORD_SIZE, BANK_VOICES)


def _bank_names(module: "Module", bank: int) -> Iterator[bytearray]:
    banks, packed = module.wt11.banks, bytearray(PACKED_VOICE_SIZE)
    if FIRST_BANK <= bank <= LAST_BANK:
        start = PACKED_SIX_NAME if banks.length(bank) > BANK_FILE_SIZE else PACKED_NAME
        for number in range(BANK_VOICES):
            if banks.read_voice(bank, number, packed):
                yield packed[start : start + NAME_LENGTH]


def edit_sound(runner: "Runner", name: str, value: int) -> None:
    """As an editor would, whatever the device number."""
    low, high, message = runner.found.get(name) or _find_parameter(runner, name)
    message[-2] = min(max(value, low), high)
    memory = runner.module.wt11
    memory.takes_any_device = True
    try:
        runner.module.router.route(Name.DX7 if name.startswith(SIX_OP_PREFIX) else Name.WT11, message, runner.port)
    finally:
        memory.takes_any_device = False


def _find_parameter(runner: "Runner", name: str) -> tuple[int, int, memoryview]:
    start = PARAMETERS.find("\n" + name + " ")
    if start < 0 or " " in name:
        raise ValueError("there is no parameter named " + name)
    numbers = [int(word) for word in PARAMETERS[start + 1 : start + 50].split("\n")[0].split()[1:]]
    message = bytearray([Status.SYSEX, YAMAHA, Yamaha.CHANGE] + numbers[2:] + [0, Status.END_OF_SYSEX])
    runner.found[name] = found = numbers[0], numbers[1], memoryview(message)
    return found
