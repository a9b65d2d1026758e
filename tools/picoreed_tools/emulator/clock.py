"""Chip time, and the loop that runs the CPU from one peripheral event to the next."""

import math
from typing import Any, cast

from rp2040py.clock.simulation_clock import ClockAlarm, SimulationClock
from rp2040py.execute_batch import execute_batch
from rp2040py.rp2040 import RP2040

BOOT_HZ = 125_000_000

_BATCH_CYCLE_NANOS = 8  # rp2040py's loop knows no other clock rate.
_NO_TICKS_BETWEEN_ALARMS = 1 << 30


class _Batch:
    """What rp2040py's compiled loop needs of a simulator. Its clock does nothing but count cycles."""

    __slots__ = ("_limit", "clock", "rp2040", "stopped")

    def __init__(self, mcu: RP2040) -> None:
        self.rp2040 = mcu
        self.clock = SimulationClock()
        self.stopped = True
        self._limit = self.clock.create_alarm(self.stop)

    def run(self, cycles: int) -> None:
        """Returns early if the CPU goes to sleep or `stop` is called."""
        self._limit.schedule(cycles * _BATCH_CYCLE_NANOS)
        self.stopped = False
        while not self.stopped:
            execute_batch(cast(Any, self), _NO_TICKS_BETWEEN_ALARMS)

    def stop(self) -> None:
        self.stopped = True


class Clock(SimulationClock):
    """Within a batch of instructions, time is worked out from the cycle count whenever a peripheral asks."""

    def __init__(self) -> None:
        super().__init__()
        self.hz: float = BOOT_HZ
        self.slowdown = 1.0
        self._cycle_nanos = 1e9 / BOOT_HZ
        self._ticked_cycles = 0
        self._batch_nanos = 0.0  # The length of the batch being run; 0 between batches.
        self._stalled = False
        self._running = False
        self._stall_alarm = self.create_alarm(self._resume)
        self._finish_alarm = self.create_alarm(self._finish)

    def drive(self, mcu: RP2040) -> None:
        self._cpu = mcu.core
        self._batch = _Batch(mcu)

    @property
    def nanos(self) -> float:
        return super().nanos + self._unticked_nanos()

    @property
    def cpu_idle(self) -> bool:
        """If so, memory cannot change before the next alarm."""
        return self._cpu.waiting or self._stalled

    def link_alarm(self, nanos: float, alarm: ClockAlarm) -> ClockAlarm:
        nanos += self._unticked_nanos()
        if nanos < self._batch_nanos:
            self._batch.stop()
        return super().link_alarm(nanos, alarm)

    def stall(self, seconds: float) -> None:
        """Holds the CPU at the end of this instruction, while the peripherals run on."""
        self._stalled = True
        self._stall_alarm.schedule(seconds * 1e9)
        self._batch.stop()

    def set_hz(self, hz: float) -> None:
        self.hz = hz
        self._batch.stop()

    def run(self, seconds: float) -> None:
        self._running = True
        self._finish_alarm.schedule(seconds * 1e9)
        while self._running:
            nanos = self.nanos_to_next_alarm
            if nanos > 0 and not self.cpu_idle:
                nanos = self._execute(nanos)
            self.tick(nanos)

    def _execute(self, nanos: float) -> float:
        """Runs the CPU for about that long at most, and returns the time it took."""
        self._cycle_nanos = 1e9 * self.slowdown / self.hz
        self._batch_nanos = nanos
        self._ticked_cycles = self._cpu.cycles
        self._batch.run(math.ceil(nanos / self._cycle_nanos))
        elapsed = self._unticked_nanos()
        self._batch_nanos = 0.0
        return elapsed

    def _unticked_nanos(self) -> float:
        if not self._batch_nanos:
            return 0.0
        return (self._cpu.cycles - self._ticked_cycles) * self._cycle_nanos

    def _resume(self) -> None:
        self._stalled = False

    def _finish(self) -> None:
        self._running = False
