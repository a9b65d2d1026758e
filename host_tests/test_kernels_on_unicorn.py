"""The assembler on a second emulator, as the RP2040's core and as the RP2350's."""

import random
from functools import partial

import numpy as np
import pytest

from picoreed import kernels
from picoreed.dsp.layout import FRAMES, Core
from picoreed.dsp.tables import TABLES
from picoreed.memory.storing import store_performance
from support import other_cores, scenarios, twins
from support.rig import WT11, XG, Live

KERNELS = [getattr(kernels, name) for name in kernels.__all__]


@pytest.mark.parametrize("model", other_cores.MODELS)
def test_every_kernel_does_what_the_hosts_machine_code_does(model):
    called = set()

    def compare(twin, *arguments):
        called.add(twin)
        on_unicorn = twins.copies(arguments)
        result = other_cores.call(model, twins.routine(twin).code, on_unicorn)
        on_host = twins.copies(arguments)
        expected = twins.compiled(twin)(*on_host)
        assert (result, on_unicorn) == (expected or 0, on_host), twin.__name__
        for argument, before, after in zip(arguments, twins.copies(arguments), on_host, strict=True):
            if after != before:
                memoryview(getattr(argument, "raw", argument)).cast("B")[:] = after
        return expected

    rng = random.Random(0)
    for mode, steps in [(WT11, scenarios.wt11_steps(11, 60)), (XG, scenarios.xg_steps(12, 60))]:
        live = Live(mode=mode, voices=12)
        live.kernels = {twin: partial(compare, twin) for twin in KERNELS}
        core, peak = live.module.core, 0
        core[Core.PWM_PERIOD] = 2083
        for data in steps:
            live.send(data)
            compare(kernels.render_block, core, TABLES, bytearray(4 * FRAMES))
            pcm = live.listen(1)
            peak = max(peak, np.abs(pcm).max())
            words = bytearray((pcm[:FRAMES, ::-1] * 32768).astype("<i2").tobytes())
            compare(kernels.shape_pwm, core, words, bytearray(8 * FRAMES))
            compare(kernels.govern, core, rng.choice([200] * 20 + [1200, 1500]))
        assert peak > 0.02
        with live.running():
            store_performance(live.module.wt11, live.module.store, 0)
    assert called >= {kernels.render_block, kernels.perform, kernels.next_message, kernels.pack_fields}
