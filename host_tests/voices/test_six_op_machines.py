"""6-operator voices made of any bytes, beside 4-operator ones, are the same on every machine and stay in bounds."""

import random
from collections import Counter

import numpy as np
import pytest

from picoreed import kernels
from picoreed.dsp.layout import FRAMES, PCM_LEFT, PCM_RIGHT, VoiceByte
from picoreed.dsp.tables import TABLES
from picoreed.memory.six_op_format import SIX_OPERATOR_SIZE, SixOperator, SixVoice
from support import scenarios, twins
from support.long import LONG
from support.rig import WT11, XG, Live
from support.six_op import stand_in


def wild_six_voice(rng):
    """Audible more often than not, and often in an algorithm whose feedback is a loop."""
    if rng.random() < 0.2:
        return rng.randbytes(128)
    voice = bytearray(rng.randint(0, 127 if rng.random() < 0.1 else 99) for _ in range(155))
    for start in range(0, SixVoice.PITCH_RATE1, SIX_OPERATOR_SIZE):
        voice[start + SixOperator.RATE1], voice[start + SixOperator.LEVEL] = rng.randint(70, 99), rng.randint(80, 99)
        for field, top in ((SixOperator.FIXED, 1), (SixOperator.TREMOLO, 3), (SixOperator.COARSE, 31)):
            voice[start + field] = rng.randint(0, top)
        voice[start + SixOperator.LEFT_DEPTH] //= 4
    voice[SixVoice.ALGORITHM] = rng.choice([3, 5, 31, *rng.sample(range(32), 3)])
    voice[SixVoice.FEEDBACK], voice[SixVoice.LFO_WAVE] = rng.randint(0, 7), rng.randint(0, 5)
    return bytes(voice)


def steps(live, mode, seed, count):
    """Sends each moment's messages, and yields. The kind that is played keeps changing."""
    rng = random.Random(seed)
    for step, data in enumerate((scenarios.wt11_steps if mode == WT11 else scenarios.xg_steps)(seed, count)):
        if step % 4 == 1:
            voice, settings = wild_six_voice(rng), bytes(rng.randint(0, 20) for _ in range(rng.choice([14, 35])))
            stand_in(live, voice, settings, rng.choice([63, 63, rng.randrange(64)]))
            live.send([0xC0, rng.randrange(32)] if mode == WT11 else "B0 00 3F C0 00")
        live.send(data, [0x90, rng.randint(0, 127), 100])
        yield


@pytest.mark.parametrize(("mode", "seed"), [(WT11, 1), (XG, 2)])
def test_all_three_machines_agree(mode, seed):
    live, kinds = Live(mode=mode, voices=6), set()
    twins.shadow_kernels(live, Counter())
    for _ in steps(live, mode, seed, 400 if LONG else 40):
        live.kernels[kernels.render_block](live.module.core, TABLES, bytearray(4 * FRAMES))
        twins.compare(kernels.govern, live.module.core, 200)
        kinds |= {voice[VoiceByte.OPERATORS] for voice in live.sounding_voices()}
    assert kinds == {4, 6}


@pytest.mark.parametrize(("mode", "seed"), [(WT11, 3), (XG, 4)])
def test_the_host_s_order_of_work_gives_the_firmware_s_samples(mode, seed):
    paired, plain, words, peak = Live(mode=mode), Live(mode=mode), bytearray(4 * FRAMES), 0
    for _ in zip(*(steps(live, mode, seed, 300) for live in (paired, plain)), strict=True):
        for _ in range(3):
            plain.keep_time()
            plain.kernels[kernels.render_block](plain.module.core, TABLES, words)
            expected = np.frombuffer(words, "<i2").reshape(-1, 2)[:, [PCM_LEFT, PCM_RIGHT]] / 32768
            assert np.array_equal(paired.listen(1), expected)
            peak = max(peak, expected.max())
    assert peak > 0.02
    assert not [fault for fault in paired.faults if "Error" in fault]
