"""What the drivers ask of boards that the emulated Pico is not."""

from array import array
from collections import defaultdict
from itertools import count
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from picoreed.dsp.layout import Core
from support.stand_ins import import_hardware

# Of a channel's CTRL register on the RP2350, from its datasheet: the lowest bit, and how many.
FIELDS = {
    **{"enable": (0, 1), "high_pri": (1, 1), "size": (2, 2), "inc_read": (4, 1), "inc_read_rev": (5, 1)},
    **{"inc_write": (6, 1), "inc_write_rev": (7, 1), "ring_size": (8, 4), "ring_sel": (12, 1), "chain_to": (13, 4)},
    **{"treq_sel": (17, 6), "irq_quiet": (23, 1), "bswap": (24, 1), "sniff_en": (25, 1)},
}
QUIET_UNPACED_WORDS = 1 << 23 | 0x3F << 17 | 1 << 6 | 1 << 4 | 2 << 2 | 1


class Channel:
    """`rp2.DMA` on an RP2350."""

    def __init__(self, number, others):
        self.channel, self.ctrl, self.is_busy = number, 0, False
        self._others = others
        others.append(self)

    def pack_ctrl(self, default=None, **fields):
        word = QUIET_UNPACED_WORDS | self.channel << 13 if default is None else default
        for name, value in fields.items():
            lowest, bits = FIELDS[name]
            word = word & ~((1 << bits) - 1 << lowest) | value << lowest
        return word

    def fields(self):
        values = {name: self.ctrl >> lowest & (1 << bits) - 1 for name, (lowest, bits) in FIELDS.items()}
        return {name: value for name, value in values.items() if value or name == "chain_to"}

    def config(self, ctrl, trigger=False, **_):
        self.ctrl, self.is_busy = ctrl, trigger

    def active(self, on):
        successor = self._others[self.fields()["chain_to"] - self._others[0].channel] if self.ctrl else self
        assert on or not (self.ctrl | successor.ctrl) & 1, "erratum E5: an abort starts the next in the chain"
        self.is_busy = on

    def irq(self, *_, **__):
        pass

    def close(self):
        self.active(False)


def started_on_a_pico_2(first_channel):
    channels, numbers, registers = [], count(first_channel), defaultdict(lambda: 0x56)
    audio, din = import_hardware(
        "hw.audio",
        "hw.din",
        chip="RP2350",
        machine=Mock(mem32=registers),
        rp2=SimpleNamespace(DMA=lambda: Channel(next(numbers), channels)),
        utime=Mock(),
    )
    audio.render_block, din.address = Mock(), len
    output = Mock(block_bytes=256, request=0, period=0)
    drivers = [
        din.Din(memoryview(bytearray(4096)), 1, 5, 4, print),
        audio.Audio(defaultdict(int), memoryview(bytearray(512)), output, [], Mock()),
    ]
    for driver in drivers:
        driver.start()
    return drivers, channels, registers


@pytest.mark.parametrize("first", range(13))
def test_every_dma_field_is_ours_whichever_channels_are_free(first):
    """A stray `ring_sel` would take the ring off the audio's reads, which would then run on through RAM."""
    receiver, restarter, *halves = [channel.fields() for channel in started_on_a_pico_2(first)[1]]
    quiet = {"enable": 1, "irq_quiet": 1, "chain_to": first + 1}
    assert receiver == quiet | {"inc_write": 1, "ring_sel": 1, "ring_size": 12, "treq_sel": 31}
    assert restarter == quiet | {"size": 2, "treq_sel": 63}
    ring = {"enable": 1, "high_pri": 1, "size": 2, "inc_read": 1, "ring_size": 8}
    assert halves == [ring | {"chain_to": first + 3}, ring | {"chain_to": first + 2}]


def test_stopping_aborts_every_channel():
    drivers, channels, _ = started_on_a_pico_2(0)
    assert sum(channel.is_busy for channel in channels) == 2
    for driver in drivers:
        driver.stop()
    assert not any(channel.is_busy or channel.ctrl for channel in channels)


def test_midi_out_of_a_pico_2_drives_12_ma():
    assert started_on_a_pico_2(0)[2][0x40038014] == 0x76


def test_the_led_of_a_pico_w_lights_at_the_start_and_blinks_only_once_the_music_has_stopped():
    machine, core = Mock(), array("i", bytes(4 * (Core.SOUNDING + 1)))
    led = import_hardware("hw.radio_led", machine=machine)[0].RadioLed("LED", core)
    changes = []
    machine.Pin().value = lambda lit: changes.append((now, lit))
    for now in range(10_000, 30_000, 4):  # ms: a note each second for ten, each sounding for a quarter of it
        core[Core.SOUNDING] = now < 20_000 and now % 1000 < 250
        led.update(now, now < 20_000 and now % 1000 == 0)
        if now == 15_000:
            led.show_fault("")
    assert changes.pop(0) == (10_000, True)
    assert [lit for _, lit in changes] == [False, True] * 8
    assert changes[0][0] == pytest.approx(19_250 + 2000, abs=4)
