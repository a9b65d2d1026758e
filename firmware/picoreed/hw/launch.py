"""Starting core 1 through its boot ROM, unknown to MicroPython, which would freeze it while flash is written."""

from array import array
from typing import TYPE_CHECKING, Any

import machine

from picoreed.address import address
from picoreed.cores.layout import Call, Half, Plane
from picoreed.dsp.layout import BLOCK_MICROS
from picoreed.dsp.tables import TABLES
from picoreed.hw import registers
from picoreed.hw.core_1 import make_calls, reset_core_1, sleep, wake
from picoreed.hw.dma import register_address
from picoreed.kernels import govern, next_call, perform, render_block, shape_pwm
from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.hw.audio import Audio
    from picoreed.hw.din import Din
    from picoreed.module import Module

_FIFO_STATUS = const(0xD0000050)
_FIFO_WRITE = const(0xD0000054)
_FIFO_READ = const(0xD0000058)
_FIFO_HAS_DATA = const(1)
_VECTOR_TABLE = const(0xE000ED08)
_CLEAR_PENDING = const(0xE000E280)
_CORE_1_FIRST = const(1 << 4)  # on the bus
_CODE_FIELD = const(8)  # of MicroPython's mp_obj_fun_asm_t
_POP_R0_PC = const(0xBD01)
_THUMB = const(1)
_PATIENCE = const(2000)  # polls: far longer than the boot ROM takes to answer


def _entry_of(function: object) -> int:
    return int(machine.mem32[id(function) + _CODE_FIELD]) | _THUMB


def _register(location: int) -> int:
    return location >> 2


def describe_hardware(plane: "array[int]", audio: "Audio", din: "Din") -> None:
    plane[Plane.INTERRUPTS_REGISTER] = _register(registers.DMA_INTERRUPTS)
    plane[Plane.PENDING_REGISTER] = _register(_CLEAR_PENDING)
    plane[Plane.TIMER_REGISTER] = _register(registers.MICROSECONDS)
    plane[Plane.DIN_COUNT_REGISTER], plane[Plane.DIN_EVENTS_REGISTER] = map(_register, din.registers())
    plane[Plane.WORD_MICROS_Q8] = (BLOCK_MICROS << 8) // (len(audio.rings[0]) // 4)
    half, both = int(Plane.HALVES), 0
    for channel, ring in zip(audio.channels, audio.rings):
        plane[Plane.HALF] = half
        plane[half + Half.DONE_BIT] = 1 << channel.channel
        plane[half + Half.COUNT_REGISTER] = _register(register_address(channel.channel, registers.DMA_COUNT))
        plane[half + Half.RING] = address(ring)
        half, both = half + Half.WORDS, both | 1 << channel.channel
    machine.mem32[registers.DMA_INTERRUPTS] = machine.mem32[registers.DMA_ENABLE_1] = both  # cleared, then enabled


def _describe(plane: "array[int]", call: int, function: object, *buffers: Any) -> None:
    plane[call + Call.FUNCTION] = _entry_of(function)
    for word, buffer in enumerate(buffers, call + Call.ARGUMENTS):
        plane[word] = address(buffer) if buffer else 0


def describe_calls(plane: "array[int]", module: "Module", pcm: bytearray | None, din: "Din") -> None:
    core = module.core
    _describe(plane, Plane.NEXT_CALL, next_call, plane, core, None, din.port.ring)
    _describe(plane, Plane.SLEEP, sleep)
    _describe(plane, Plane.HALT, sleep)
    _describe(plane, Plane.RENDER, render_block, core, TABLES, pcm)
    if pcm:
        _describe(plane, Plane.SHAPE, shape_pwm, core, pcm)
    _describe(plane, Plane.GOVERN, govern, core)
    _describe(plane, Plane.PERFORM + WT11_MODE * Call.WORDS, perform, core, TABLES, module.wt11_state)
    if module.has_xg:
        _describe(plane, Plane.PERFORM + XG_MODE * Call.WORDS, perform, core, TABLES, module.xg().state)


def _echo(word: int) -> bool:
    memory = machine.mem32
    while not word and memory[_FIFO_STATUS] & _FIFO_HAS_DATA:
        memory[_FIFO_READ]
    memory[_FIFO_WRITE] = word
    wake()
    for _ in range(_PATIENCE):
        if memory[_FIFO_STATUS] & _FIFO_HAS_DATA:
            return bool(memory[_FIFO_READ] == word)
    return False


def launch(plane: "array[int]", stack: "array[int]") -> None:
    """Both must be kept. If core 1 does not answer, it is left where it is, to be found hung."""
    # The boot ROM passes no argument. So core 1 starts at the stack's last word, which pops one and the entry.
    stack[-3], stack[-2], stack[-1] = address(plane), _entry_of(make_calls), _POP_R0_PC
    top = address(stack) + 4 * (len(stack) - 1)
    words = (0, 0, 1, machine.mem32[_VECTOR_TABLE], top - 8, top | _THUMB)
    machine.mem32[registers.BUS_PRIORITY] = _CORE_1_FIRST
    state = machine.disable_irq()  # or MicroPython's handler for the FIFO would eat the answers
    try:
        reset_core_1()
        for _ in range(4):
            if all(_echo(word) for word in words):
                return
    finally:
        machine.enable_irq(state)
