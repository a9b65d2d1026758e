"""One behaviour everywhere: the twins on CPython, the assembler, and the host's machine code."""

import random
from collections import Counter
from itertools import islice

import numpy as np
import pytest

from picoreed import kernels
from picoreed.cores.layout import Call, Plane
from picoreed.dsp.layout import FRAMES, PCM_LEFT, PCM_RIGHT, Core, Handover
from picoreed.dsp.tables import TABLES
from picoreed.memory.storing import store_performance
from picoreed_tools.playlist import read_source
from picoreed_tools.wasm import Machine
from support import corpus, scenarios, twins
from support.long import LONG
from support.rig import WT11, XG, Live, voice
from support.two_cores import FIRST_COUNT, INTERRUPTS, SECOND_COUNT, TwoCores

STEPS = {WT11: scenarios.wt11_steps, XG: scenarios.xg_steps}


def test_all_three_agree_through_random_playing():
    """On CPython a twin raises if it reaches outside a buffer, and on the core the buffers lie between guards."""
    calls = Counter()
    rng = random.Random(0)
    for mode, seed in [(WT11, 1), (WT11, 2), (WT11, 6), (XG, 4), (XG, 5)]:
        live = Live(mode=mode, voices=6)
        twins.shadow_kernels(live, calls)
        core, peak = live.module.core, 0
        core[Core.PWM_PERIOD] = rng.choice([1302, 2083])
        for data in STEPS[mode](seed, 80 if LONG else 35):
            live.send(data)
            core[Core.HUSH] = rng.random() < 0.1
            live.keep_time()
            words = bytearray(4 * FRAMES)
            live.kernels[kernels.render_block](core, TABLES, words)
            peak = max(peak, np.abs(np.frombuffer(words, "<i2") / 32768).max())
            twins.compare(kernels.shape_pwm, core, words, bytearray(8 * FRAMES))
            twins.compare(kernels.govern, core, rng.choice([200] * 20 + [1200, 1500]))
        assert peak > 0.02
        with live.running():
            store_performance(live.module.wt11, live.module.store, 0)
    live.send("B0 00 3F B0 20 01")
    live.send("F0 43 10 4C 00 00 7E 00 F7", "F0 7F 7F 0A 01 09 24 07 40 F7")  # a drum's level, relative to the kit's
    assert set(kernels.__all__) - set(calls) == {"govern", "shape_pwm", "next_call", "post"}


@pytest.mark.parametrize(("mode", "seed"), [(WT11, 7), (XG, 9)])
def test_the_host_s_order_of_work_gives_the_firmware_s_samples(mode, seed):
    paired, plain, words, peak = Live(mode=mode), Live(mode=mode), bytearray(4 * FRAMES), 0
    for data in STEPS[mode](seed, 400):
        paired.send(data)
        plain.send(data)
        plain.keep_time()
        plain.kernels[kernels.render_block](plain.module.core, TABLES, words)
        expected = np.frombuffer(words, "<i2").reshape(-1, 2)[:, [PCM_LEFT, PCM_RIGHT]] / 32768
        assert np.array_equal(paired.listen(1), expected)
        peak = max(peak, expected.max())
    assert peak > 0.02


def test_all_three_agree_on_what_core_1_does_next():
    cores, rng = TwoCores(XG), random.Random(1)
    calls = set()
    for step, data in enumerate(scenarios.xg_steps(6, 40)):
        cores.arrive(cores.din, data)
        twins.compare(kernels.post, cores.core, TABLES, cores.module.mode.state, rng.getrandbits(24) | 0x800000)
        for _ in range(12):
            cores.registers[INTERRUPTS] = rng.choice([0, 0, 0, 1, 2, 3])
            cores.registers[FIRST_COUNT] = cores.registers[SECOND_COUNT] = rng.choice([0, 64])
            calls.add(twins.compare(kernels.next_call, cores.plane, cores.core, cores.registers, cores.din.ring))
        if step % 2:
            cores.core[Core.HANDOVER + Handover.DONE_TO] = cores.core[Core.HANDOVER + Handover.PLAYED_TO]
    assert calls == {Plane.SLEEP, Plane.RENDER, Plane.GOVERN, Plane.PERFORM + XG * Call.WORDS}


def test_all_three_agree_with_every_voice_at_full_level():
    """Through the limiter, and as near to overflow as the mix can come."""
    live = Live(voices=48)
    live.send(voice("algorithm = 8; " + "".join(f"op{n}_level = 99; " for n in (1, 2, 3, 4))), "90 3C 7F" * 48)
    for _ in range(3):
        twins.compare(kernels.render_block, live.module.core, TABLES, bytearray(4 * FRAMES))
    assert live.module.core[Core.PEAK] > 4 * 32768


@pytest.mark.parametrize("path", corpus.each("midi/songs/*.mid")[:3])
def test_all_three_agree_at_moments_of_a_real_song(path):
    """The host plays it alone, but for a few messages and a block at each moment."""
    live, events, calls = Live(mode=XG, voices=32), read_source(path).events(), Counter()
    alone, most_voices = live.kernels, 0
    for moment in (10, 25):
        for seconds, data in events:
            live.advance(round(seconds * 750) - live.block)
            live.send(data)
            if seconds > moment and data[:1] and data[0] >> 4 == 9 and data[2]:
                break
        twins.shadow_kernels(live, calls)
        live.send(*(data for _, data in islice(events, 8)))
        twins.compare(kernels.render_block, live.module.core, TABLES, bytearray(4 * FRAMES))
        live.kernels, most_voices = alone, max(most_voices, live.module.core[Core.SOUNDING])
    assert calls["perform"] and most_voices


@pytest.mark.parametrize(("mode", "seed"), [(WT11, 6), (XG, 8)])
def test_the_module_sounds_the_same_with_nothing_compiled(mode, seed):
    heard = []
    for live in (Live(mode=mode, voices=6), Live(mode=mode, voices=6, machine=Machine([]))):
        heard.append(np.concatenate([live.send(data) or live.listen(1) for data in STEPS[mode](seed, 60)]))
    assert np.abs(heard[0]).max() > 0.02
    assert np.array_equal(*heard)
