"""Assembler, CPython and the host's machine code agree on every kind of effect, and stay inside their memory."""

from array import array

import numpy as np
import pytest

from picoreed import kernels
from picoreed.dsp.effects.layout import GUARD, MEMORY_SAMPLES, Effects, Setting, Slot, Unit
from picoreed.dsp.layout import FRAMES, Core, Mix
from picoreed.dsp.tables import TABLES
from picoreed.synth.effects import Rack, xg
from picoreed.synth.effects.xg_types import TYPES
from picoreed.synth.orders import NO_STATE, Order
from support.effects import engine, run_compiled, slot, wt11
from support.effects_bench import CALLS, run_block
from support.twins import compare

LOUDEST = 1 << 29  # on a bus: 32 full-level voices in phase
EVERY_BUS = dict.fromkeys(range(Mix.COUNT), 1)


def memory(core):
    return np.frombuffer(core, "<i2")[2 * (core[Core.END] + Effects.MEMORY) :]


def unused_memory(core):
    unused = np.ones(MEMORY_SAMPLES, bool)
    for number in range(Slot.COUNT):
        unit = core[Core.END] + number * Unit.WORDS
        if core[unit + Setting.RING_SIZE]:
            start = core[unit + Setting.RING] - 2 * (Effects.MEMORY - number * Unit.WORDS)
            region = slice(start, start + GUARD + core[unit + Setting.RING_SIZE])
            assert 0 <= region.start < region.stop <= MEMORY_SAMPLES and unused[region].all()
            unused[region] = False
    return unused


def loud(random, blocks):
    """Noise or a square wave at the limit, which finds overflow sooner."""
    samples = random.integers(-LOUDEST, LOUDEST, blocks * FRAMES)
    return (
        np.repeat(np.sign(samples), random.integers(1, 9))[: len(samples)] * LOUDEST if random.integers(2) else samples
    )


def running(random, setup):
    """An engine at a random point of its rings and LFOs, with random delay memory."""
    *_, core = run_compiled(engine(EVERY_BUS), loud(random, random.integers(40, 700)), [(0, *c) for c in setup])
    memory(core)[:] = np.clip(random.integers(-50_000, 50_000, MEMORY_SAMPLES), -32768, 32767)
    return core


def assert_all_agree(core, samples, step):
    *_, expected = run_compiled(core, samples)
    for block in samples.reshape(-1, FRAMES):
        step(core, TABLES, array("i", block))
    assert core == expected


def with_assembler(*arguments):
    compare(run_block, *arguments)


def any_parameters(random, number, msb, part):
    choices = [0, 1, 64, 127, 128, 0x3FFF, *random.integers(0, 128, 4), *random.integers(0, 0x4000, 2)]
    values = {f"p{index}": int(random.choice(choices)) for index in range(1, 17)}
    return slot(number, msb, 0, part, *map(int, random.choice([0, 1, 64, 127], 4)), **values)


@pytest.mark.parametrize("effect", [1, 5, 6, 7, 10])
def test_wt11_effects(effect):
    random = np.random.default_rng(effect)
    assert_all_agree(running(random, wt11(effect, int(random.integers(37)))), loud(random, 2), with_assembler)


@pytest.mark.parametrize("msb", [0x04, 0x05, 0x08, 0x0A, 0x40, 0x43, 0x45, 0x47, 0x49])
def test_xg_types_as_system_and_inserted(msb):
    random = np.random.default_rng(msb)
    setup = slot(xg.SLOT_VARIATION, msb, level=127, to_reverb=40) + any_parameters(random, xg.SLOT_INSERTION1, msb, 1)
    assert_all_agree(running(random, setup), loud(random, 2), with_assembler)


def test_gliding_fading_and_clearing():
    random = np.random.default_rng(0)
    core = running(random, slot(xg.SLOT_CHORUS, 0x41) + slot(xg.SLOT_INSERTION2, 0x46, part=0))
    for name, *arguments in slot(xg.SLOT_CHORUS, 0x43, 8, level=9) + slot(xg.SLOT_INSERTION2, 0x43, part=0):
        CALLS[name](Rack(core), *arguments)
    assert_all_agree(core, loud(random, 12), with_assembler)


def test_publishing():
    settings = array("i", np.random.default_rng(0).integers(-9999, 9999, Setting.WORDS))
    core = engine({})
    posted = core[Core.END] + Effects.POSTED
    core[posted : posted + Setting.WORDS] = settings
    compare(kernels.perform, core, TABLES, NO_STATE, Order.PUBLISH << 16 | Slot.INSERTION2)


@pytest.mark.parametrize("msb", [*TYPES, 0x7F])
def test_no_parameters_reach_outside_a_region(msb):
    """On CPython, a pointer raises outside the engine. Within it, memory that no unit has must stay as it was."""
    random = np.random.default_rng(msb)
    for crowded in (False, True):
        setup = any_parameters(random, xg.SLOT_VARIATION, msb, xg.SYSTEM)
        for number in (xg.SLOT_INSERTION1, xg.SLOT_INSERTION2) * crowded:
            setup += any_parameters(random, number, msb, number)
        core = running(random, setup)
        unused, before = unused_memory(core), memory(core).copy()
        assert_all_agree(core, loud(random, 2), run_block)
        *_, core = run_compiled(core, loud(random, 700))  # a whole turn of the longest ring
        assert np.array_equal(memory(core)[unused], before[unused])
        assert not any(core[Core.VOICES : core[Core.END]])
