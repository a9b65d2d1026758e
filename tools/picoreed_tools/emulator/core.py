"""Running assembler routines on a bare emulated Cortex-M0+, with no MicroPython image."""

import struct
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rp2040py.memory_map import RAM_START_ADDRESS
from rp2040py.rp2040 import RP2040

from picoreed_tools.build.mpy import compile_mpy, read_mpy
from picoreed_tools.emulator.cpu import cache_methods
from picoreed_tools.emulator.sio import Sio
from picoreed_tools.thumb.program import assembler_function

_STACK_BYTES = 1024
_GUARD_BYTES = 256
_GUARD = 0xA5
_MAX_INSTRUCTIONS = 20_000_000
_PRESERVED = range(4, 12)
_SP, _LR, _PC = 13, 14, 15


class Fault(Exception):
    """The routine did something that would harm a real board."""


class _Alarm:
    """Takes the place of the chip's logger, which is told of unaligned and unmapped accesses."""

    def warning(self, component: str, message: str) -> None:
        raise Fault(message)

    error = warning

    def debug(self, component: str, message: str) -> None:
        pass

    info = debug


@dataclass
class Call:
    result: int
    cycles: int
    stack_bytes: int


def machine_code(mpy: bytes) -> bytes:
    """The body of the only function in an `.mpy` file."""
    (function,) = read_mpy(mpy).body.children
    return function.data


class Routine:
    """A twin, compiled to Thumb and assembled by mpy-cross just as for the board.

    Call it with integers and buffers, which it changes in place. Each buffer lies between guard bytes, and a write to
    those is a Fault.
    """

    def __init__(self, twin: Callable[..., Any]) -> None:
        self.code = machine_code(compile_mpy("routine.py", assembler_function(twin)))
        self.cycles_at: Counter[int] = Counter()  # by byte offset in `code`, over all calls
        self._chip: Any = RP2040()
        cache_methods(self._chip, "read_uint16", "read_uint32", "write_uint32")
        self._chip.logger = _Alarm()
        self._chip.sio = Sio(self._chip)
        self._chip.sram[: len(self.code)] = self.code

    def __call__(self, *arguments: Any) -> Call:
        ram, core = self._chip.sram, self._chip.core
        cursor = len(self.code)
        guards = []

        def place(data: bytes) -> int:
            nonlocal cursor
            start = (cursor + _GUARD_BYTES + 15) & ~15
            guards.append((cursor, start))
            ram[cursor:start] = bytes([_GUARD]) * (start - cursor)
            ram[start : start + len(data)] = data
            cursor = start + len(data)
            return start

        stack = place(bytes([_GUARD]) * _STACK_BYTES)
        placed = []
        for register, argument in enumerate(arguments):
            if isinstance(argument, int):
                core.registers[register] = argument & 0xFFFFFFFF
            else:
                view = memoryview(argument).cast("B")
                placed.append((place(bytes(view)), view))
                core.registers[register] = RAM_START_ADDRESS + placed[-1][0]
        done = RAM_START_ADDRESS + place(b"")

        for register in _PRESERVED:
            core.registers[register] = 0xC0DE0000 + register
        top = core.registers[_SP] = RAM_START_ADDRESS + stack + _STACK_BYTES
        core.registers[_LR] = done | 1
        core.registers[_PC] = RAM_START_ADDRESS
        cycles = self._run(done)

        if any(core.registers[register] != 0xC0DE0000 + register for register in _PRESERVED):
            raise Fault("a register that the caller owns was changed")
        if core.registers[_SP] != top or core.pm:
            raise Fault("the stack pointer or the interrupt mask was left changed")
        if any(bytes(ram[start:end]).strip(bytes([_GUARD])) for start, end in guards):
            raise Fault("wrote outside its buffers")
        for start, view in placed:
            if not view.readonly:
                view[:] = bytes(ram[start : start + len(view)])
            elif bytes(ram[start : start + len(view)]) != view:
                raise Fault("wrote to a constant")
        (result,) = struct.unpack("<i", struct.pack("<I", core.registers[0]))
        return Call(result, cycles, len(bytes(ram[stack : stack + _STACK_BYTES]).lstrip(bytes([_GUARD]))))

    def _run(self, done: int) -> int:
        registers, step = self._chip.core.registers, self._chip.core.execute_instruction
        cycles, cycles_at = 0, self.cycles_at
        for _ in range(_MAX_INSTRUCTIONS):
            address = registers[_PC] & ~1
            if address == done:
                return cycles
            spent = step()
            cycles += spent
            cycles_at[address - RAM_START_ADDRESS] += spent
        raise Fault("never returned")
