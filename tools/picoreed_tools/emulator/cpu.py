"""The Cortex-M0+ core, with an account of the cycles that interrupts take."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple, cast

from rp2040py.cortex_m0_core import CortexM0Core
from rp2040py.irq import IRQ
from rp2040py.rp2040 import RP2040

_DMA_EXCEPTION = 16 + IRQ.DMA_IRQ0


class ChipFault(Exception):
    """The firmware did something that would crash a real chip, or that the bench cannot follow."""


class Service(NamedTuple):
    """One run of the DMA interrupt handler, from entry to return. Times are in seconds."""

    start: float
    end: float
    cycles: int


class Cpu(CortexM0Core):
    def __init__(self, mcu: RP2040) -> None:
        super().__init__(mcu)
        self.dma_services: list[Service] = []
        self.on_dma_return: Callable[[], None] = lambda: None
        self._entries: list[tuple[float, int]] = []  # Time and cycle count at each nested interrupt's entry.
        self._interrupt_cycles = 0
        self.bl_taken = cast(Any, operator.is_)  # A debugger's hook, run at every call: the cheapest there is.
        cache_methods(self, "execute_instruction", "check_condition")

    @property
    def thread_cycles(self) -> int:
        """Cycles executed outside all interrupt handlers."""
        latest = self._entries[0][1] if self._entries else self.cycles
        return latest - self._interrupt_cycles

    def exception_entry(self, exception_number: int) -> None:
        self._entries.append((self.rp2040.clock.nanos / 1e9, self.cycles))
        super().exception_entry(exception_number)

    def exception_return(self, exc_return: int) -> None:
        start, cycles_at_entry = self._entries.pop()
        cycles = self.cycles - cycles_at_entry
        if not self._entries:
            self._interrupt_cycles += cycles
        if self.ipsr == _DMA_EXCEPTION:
            self.dma_services.append(Service(start, self.rp2040.clock.nanos / 1e9, cycles))
            self.on_dma_return()
        super().exception_return(exc_return)

    def reset(self) -> None:
        """Time is worked out from the cycle count, so that carries on."""
        cycles = self.cycles
        super().reset()
        self.cycles = cycles
        self._entries.clear()


def cache_methods(instance: object, *names: str) -> None:
    """rp2040py's compiled code looks these methods up at every call. Finding them ready bound doubles its speed."""
    for name in names:
        setattr(instance, name, getattr(instance, name))
