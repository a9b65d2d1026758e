"""PWM slices as audio outputs: a DMA request at each wrap, and no pin edges."""

import math

from rp2040py.peripherals import pwm as stock
from rp2040py.peripherals.dma import DREQChannel
from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.rp2040 import RP2040

from picoreed_tools.emulator.dma import Dma

PWM_BASE = 0x40050000
_SLICES = 8
_SLICE_SIZE = 0x14
_RESET_VALUES = {stock.CHN_CSR: 0, stock.CHN_DIV: 1 << 4, stock.CHN_CTR: 0, stock.CHN_CC: 0, stock.CHN_TOP: 0xFFFF}


class _Slice:
    def __init__(self, mcu: RP2040, index: int) -> None:
        self.address = PWM_BASE + index * _SLICE_SIZE + stock.CHN_CC
        self.registers = dict(_RESET_VALUES)
        self._mcu = mcu
        self._period = math.inf
        self._wrap = 0.0  # The time of the latest wrap that has been answered.
        self._steps = 1

    def retime(self) -> None:
        control = self.registers[stock.CHN_CSR]
        period = math.inf
        if control & stock.CSR_EN:
            sixteenths = self.registers[stock.CHN_DIV] & 0xFFF
            divider = (sixteenths >> 4 or 256) + (sixteenths & 0xF) / 16
            self._steps = (self.registers[stock.CHN_TOP] & 0xFFFF) + 1
            sweeps = 2 if control & stock.CSR_PH_CORRECT else 1
            period = sweeps * self._steps * divider * 1e9 / self._mcu.clk_sys
        if period != self._period:
            self._period, self._wrap = period, self._mcu.clock.nanos

    def next_request(self, now: float) -> float:
        return self._wrap + self._period * max(1, math.ceil((now - self._wrap) / self._period))

    def accept(self, now: float, word: int) -> None:
        self._wrap = now
        self.registers[stock.CHN_CC] = word

    def levels(self, word: int) -> tuple[float, float]:
        return min(1, 2 * (word & 0xFFFF) / self._steps - 1), min(1, 2 * (word >> 16) / self._steps - 1)


class Pwm(BasePeripheral):
    def __init__(self, mcu: RP2040, dma: Dma) -> None:
        super().__init__(mcu, "PWM")
        self._dma = dma
        self._slices = [_Slice(mcu, index) for index in range(_SLICES)]
        dma.outputs.update(enumerate(self._slices, DREQChannel.DREQ_PWM_WRAP0))

    def reset(self) -> None:
        for each in self._slices:
            each.registers.update(_RESET_VALUES)
        self.retime()

    def retime(self) -> None:
        for each in self._slices:
            each.retime()
        self._dma.pace_changed()

    def read_uint32(self, offset: int) -> int:
        if offset < stock.EN:
            return self._slices[offset // _SLICE_SIZE].registers[offset % _SLICE_SIZE]
        if offset == stock.EN:
            return sum((each.registers[stock.CHN_CSR] & stock.CSR_EN) << n for n, each in enumerate(self._slices))
        return 0

    def write_uint32(self, offset: int, value: int) -> None:
        if offset < stock.EN:
            self._slices[offset // _SLICE_SIZE].registers[offset % _SLICE_SIZE] = value
        elif offset == stock.EN:
            for n, each in enumerate(self._slices):
                each.registers[stock.CHN_CSR] = each.registers[stock.CHN_CSR] & ~stock.CSR_EN | value >> n & 1
        self.retime()
