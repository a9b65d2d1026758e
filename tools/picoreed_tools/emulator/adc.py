"""The ADC, with the noise of a real one."""

import random

from rp2040py.rp2040 import RP2040

_FIRST_PIN = 26
_TOP = 4095
_WIDE_CODES = (512, 1536, 2560, 3584)  # the RP2040's erratum E11
_WIDTH = 8  # codes that each of those swallows


class Adc:
    def __init__(self, mcu: RP2040) -> None:
        self.noise = 8.0  # rms, in codes of 4096. The chip's 8.7 effective bits make 3, and its supply adds to that
        self._adc = mcu.adc
        self._adc.on_adc_read = self._convert
        self._levels: dict[int, float] = {}
        self._random = random.Random(0)

    def set(self, pin: int, level: float) -> None:
        """From 0 for ground to 1 for 3.3 V."""
        self._levels[pin - _FIRST_PIN] = level

    def _convert(self, channel: int) -> None:
        code = round(self._random.gauss(self._levels.get(channel, 0) * _TOP, self.noise))
        code = next((wide for wide in _WIDE_CODES if abs(code - wide) <= _WIDTH // 2), code)
        self._adc.complete_adc_read(min(max(code, 0), _TOP), False)
