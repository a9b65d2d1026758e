"""Knobs and switches: alone with a noisy ADC, and on the emulated Pico."""

import random
import sys
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest

from picoreed.memory.settings_format import Setting
from support.library import own, set_list
from support.wired import levels, wired_pico

NOISE = 12 / 4096  # rms; four times what the chip's data sheet allows


@pytest.fixture
def bench(monkeypatch):
    """`level` is the pin's, from 0 to 1, and `sent` has each controller value."""
    bench, noise = SimpleNamespace(level=0, sent=[]), random.Random(1)
    adc = SimpleNamespace(read_u16=lambda: min(max(round(noise.gauss(bench.level, NOISE) * 4095), 0), 4095) * 16)

    def pin(*_):
        return SimpleNamespace(value=lambda: bench.level)

    pin.IN = pin.PULL_UP = None
    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace(ADC=lambda _: adc, Pin=pin))
    monkeypatch.setitem(sys.modules, "utime", SimpleNamespace(sleep_ms=lambda _: None))
    knobs = import_module("picoreed.hw.knobs")
    del sys.modules["picoreed.hw.knobs"]
    port = SimpleNamespace(play=lambda status, controller, value: bench.sent.append(value))
    usual = {"pin": 26, "channel": 1, "controller": 7, "low": 2, "high": 98, "normally": "auto", "toggle": False}

    def fit(kind, level, **wiring):
        bench.level, bench.sent = level, []
        bench.poll = getattr(knobs, kind)(port, usual | wiring).poll

    def run(course):
        bench.sent = []
        for bench.level in course:
            bench.poll(0)
        return bench.sent

    bench.fit, bench.run = fit, run
    return bench


def test_a_knob_at_rest_sends_nothing_wherever_it_is_left(bench):
    for level in np.linspace(0, 1, 41):
        bench.fit("Knob", level)
        assert bench.run([level] * 500) == []
        bench.run([*np.linspace(level, 1 - level, 50), *[1 - level] * 60])
        assert bench.run([1 - level] * 1000) == []


@pytest.mark.parametrize(("wiring", "values"), [({}, range(1, 128)), ({"low": 90, "high": 10}, range(126, -1, -1))])
def test_a_slow_turn_gives_every_value_once(bench, wiring, values):
    bench.fit("Knob", 0, **wiring)
    assert bench.run(np.linspace(0, 1, 1000)) == list(values)


def test_breath_starts_from_the_sensors_own_level_and_follows_within_20_ms(bench):
    bench.fit("Knob", 0.2, low=None, high=60)
    assert bench.run([0.205] * 500) == []
    assert bench.run([0.62] * 5)[-1] > 120
    assert bench.run([0.2] * 20)[-1] == 0


@pytest.mark.parametrize("rest", [0, 1])
def test_a_bouncing_pedal_of_either_kind_acts_once_each_way(bench, rest):
    press = [1 - rest, rest, *[1 - rest] * 9, rest, 1 - rest, *[rest] * 9]
    bench.fit("FootSwitch", rest)
    assert bench.run([rest] * 9 + press) == [127, 0]
    bench.fit("FootSwitch", rest, toggle=True)
    assert bench.run(press * 3) == [127, 0, 127]
    bench.fit("FootSwitch", 1 - rest, normally="open" if rest else "closed")  # held down at power-up
    assert bench.run([rest] * 9 + press) == [0, 127, 0]


@pytest.mark.pico
def test_on_the_pico_knobs_rest_in_silence_and_a_closed_pedal_sustains(uf2, tmp_path):
    def fit(pico):
        pico.drive(14, False)
        for pin, level in (26, 0.98), (27, 512 / 4095), (28, 0.5):  # the last two lie between two values
            pico.adc.set(pin, level)

    sections = "".join(f"[[knobs]]\npin = {pin}\ncontroller = {pin - 19}\n" for pin in (26, 27, 28))
    pico = wired_pico(uf2, tmp_path, sections + "[[switches]]\npin = 14\n", before=fit)
    flickers = pico.watch(25)  # of the LED, for each message
    pico.run(1)
    assert flickers == []

    def level_after(seconds):
        pico.run(seconds)
        return levels(pico, pico.now - 0.03)[0]

    pico.drive(14, True)
    pico.run(0.02)
    pico.midi_in.send(b"\x90\x45\x64\x45\x00")
    held = level_after(0.3)
    pico.adc.set(26, 0.5)
    assert held > 0.05 and 0.1 < level_after(0.15) / held < 0.6
    pico.drive(14, False)
    assert level_after(0.4) < held / 30
    assert "'exception': 0" in pico.console.exec("print(app.status())")


@pytest.mark.pico
def test_on_the_pico_a_closed_pedal_and_one_by_din_step_through_a_set_list(uf2, tmp_path):
    pico = wired_pico(uf2, tmp_path, "[[switches]]\npin = 14\ncontroller = 80\n", before=lambda it: it.drive(14, False))
    songs = set_list(1, "Friday", *((0, 1, slot, 24) for slot in range(9)))
    pico.midi_in.send(songs + own(1, Setting.NEXT_CC, 80) + own(1, Setting.PREVIOUS_CC, 120))
    pico.run(0.5)
    for level in (True, False) * 3:
        pico.drive(14, level)
        pico.run(0.04)
    pico.midi_in.send(bytes.fromhex("B0 51 7F 51 00") + own(0x24) + bytes.fromhex("B0 51 7F 51 00") + own(0x24))
    pico.run(0.3)
    assert bytes(pico.midi_out.data) == own(0x26, 1, 3, 24) + own(0x26, 1, 2, 24)
