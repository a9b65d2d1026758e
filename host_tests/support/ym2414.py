"""The outside reference for the sound: ymfm's model of the YM2414, driven as a TX81Z would drive the chip."""

from dataclasses import dataclass

import numpy as np
import ymfm

from support.rig import FULL_VOICE

CLOCK = 3_579_545
RATE = CLOCK / 64
_REGISTER_OFFSETS = {4: 0, 2: 8, 3: 16, 1: 24}
_CARRIERS = [{1}, {1}, {1}, {1}, {1, 3}, {1, 2, 3}, {1, 2, 3}, {1, 2, 3, 4}]
_CARRIER_TRIM = [0, 0, 0, 0, 8, 13, 13, 16]  # steps of 0.75 dB
_FAMILIES = (1, 1.41421, 1.57030, 1.73107)


@dataclass
class Operator:
    level: int = 0  # 20-99, or 0 for off
    multiple: int = 1  # 0 is a half
    fine: int = 0
    family: int = 0
    detune: int = 0
    wave: int = 0
    attack: int = 31
    decay1: int = 31
    decay1_level: int = 15
    decay2: int = 0
    release: int = 15
    rate_scaling: int = 0
    eg_shift: int = 0

    def text(self, number):
        products = sorted((multiple or 0.5) * factor for multiple in range(16) for factor in _FAMILIES)
        coarse = products.index((self.multiple or 0.5) * _FAMILIES[self.family])
        values = vars(self) | {"wave": f"w{self.wave + 1}", "coarse": coarse}
        return "".join(
            f"op{number}_{key} = {value}; " for key, value in values.items() if key not in ("multiple", "family")
        )


@dataclass
class Sound:
    operators: dict  # by number
    algorithm: int = 7  # from 0
    feedback: int = 0
    reverb_rate: int = 0

    def _all(self):
        return [(number, self.operators.get(number, Operator())) for number in (1, 2, 3, 4)]

    def text(self):
        """The same sound as preset text."""
        head = f"algorithm = {self.algorithm + 1}; feedback = {self.feedback}; reverb_rate = {self.reverb_rate}; "
        return head + "foot_volume = 0; " + "".join(operator.text(number) for number, operator in self._all())

    def reference(self, key, held, released=0.0):
        """Samples at RATE, on the scale of our own output."""
        chip = ymfm.YM2414(CLOCK)
        chip.reset()

        def write(register, value):
            chip.write_address(register)
            chip.write_data(value)

        octave, step = divmod(key - 13, 12)
        write(0x28, octave << 4 | step + step // 3)
        for number, op in self._all():
            offset = _REGISTER_OFFSETS[number]
            trim = _CARRIER_TRIM[self.algorithm] * (number in _CARRIERS[self.algorithm])
            write(0x40 + offset, (abs(op.detune) | 4 * (op.detune < 0)) << 4 | op.multiple)
            write(0x40 + offset, 0x80 | op.wave << 4 | op.fine)
            write(0x60 + offset, min(127, 99 - op.level + trim) if op.level else 127)
            write(0x80 + offset, op.rate_scaling << 6 | op.attack)
            write(0xA0 + offset, op.decay1)
            write(0xC0 + offset, op.family << 6 | op.decay2)
            write(0xC0 + offset, op.eg_shift << 6 | 0x20 | self.reverb_rate)
            write(0xE0 + offset, 15 - op.decay1_level << 4 | op.release)
        stretches = []
        for key_bit, seconds in ((0x40, held), (0, released)):
            write(0x20, 0x80 | key_bit | self.feedback << 3 | self.algorithm)
            if seconds:
                stretches.append(np.array(chip.generate(round(seconds * RATE)))[:, 0])
        return np.concatenate(stretches) / 8191 * FULL_VOICE
