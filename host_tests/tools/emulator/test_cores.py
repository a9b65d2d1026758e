"""Core 1, running small assembler programs that MicroPython starts through the boot ROM."""

import ast
import random
from functools import partial

import pytest

from picoreed_tools.build.mpy import compile_mpy
from picoreed_tools.emulator.cpu import ChipFault
from picoreed_tools.emulator.pico import MARK_ADDRESS, Pico

pytestmark = pytest.mark.pico

SIO, NVIC_ENABLE, DMA_INTR, BUS_PRIORITY = 0xD0000000, 0xE000E100, 0x50000400, 0x40030000
FLASH = 0x10000000
PROGRAMS = f"""
import machine, rp2, time
from array import array
from machine import mem32
from uctypes import addressof

words, stack = array("I", bytes(32)), array("I", bytes(256))
W = addressof(words)
start = array("H", [0xBD0F])  # pop {{r0-r3, pc}}

@micropython.asm_thumb
def sev():
    data(2, 0xBF40)

def halt():
    mem32[0x40010004] = 1 << 16
    for index in range(len(words)):
        words[index] = 0

def launch(function, *arguments):
    halt()
    stack[-5:] = array("I", (arguments + (0, 0, 0, 0))[:4] + (mem32[id(function) + 8] | 1,))
    masked = machine.disable_irq()
    mem32[0x40010004] = 0
    time.sleep_us(50)
    while mem32[{SIO + 0x50}] & 1:
        mem32[{SIO + 0x58}]
    for word in (0, 0, 1, mem32[0xE000ED08], addressof(stack) + 4 * (len(stack) - 5), addressof(start) | 1):
        mem32[{SIO + 0x54}] = word
        sev()
        while not mem32[{SIO + 0x50}] & 1:
            pass
        if mem32[{SIO + 0x58}] != word:
            raise OSError("no echo")
    machine.enable_irq(masked)

@micropython.asm_thumb
def count(r0, r1, r2):  # 10 cycles a pass: add 1 to [r0], and read [r1]
    label(again)
    ldr(r3, [r0, 0])
    add(r3, 1)
    str(r3, [r0, 0])
    ldrh(r3, [r1, 0])
    sub(r2, 1)
    bne(again)
    mov(r0, r2)

@micropython.asm_thumb
def use_sio(r0, r1, r2):
    ldr(r3, [r1, 0])  # CPUID
    str(r3, [r0, 0])
    str(r3, [r2, 0])  # a mark
    mov(r3, 91)
    str(r3, [r1, 0x60])
    mov(r3, 7)
    str(r3, [r1, 0x64])
    mov(r4, 0x80)
    add(r4, r4, r1)
    str(r3, [r4, 0])  # an accumulator
    label(again)
    data(2, 0xBF20)  # wfe
    ldr(r3, [r1, 0x70])
    str(r3, [r0, 4])
    ldr(r3, [r4, 0])
    str(r3, [r0, 8])
    ldr(r3, [r0, 12])
    add(r3, 1)
    str(r3, [r0, 12])
    b(again)

@micropython.asm_thumb
def serve(r0, r1, r2):  # sleep, masked, until DMA_IRQ_1; then work for 3 * words[1] cycles
    cpsid(i)
    mov(r4, 1)
    mov(r5, 12)
    lsl(r4, r5)
    str(r4, [r1, 0])
    add(r1, 0xC0)  # on to the register that clears a pending interrupt
    add(r1, 0xC0)
    label(again)
    wfi()
    ldr(r3, [r2, 0])
    str(r3, [r2, 0])
    str(r4, [r1, 0])
    ldr(r3, [r0, 4])
    add(r3, 1)
    label(work)
    sub(r3, 1)
    bne(work)
    b(again)

@micropython.asm_thumb
def sweep_twice(r0, r1, r2):  # with a mark after each
    cpsid(i)
    mov(r5, 2)
    label(lap)
    mov(r3, r0)
    mov(r4, r1)
    label(again)
    ldr(r6, [r3, 0])
    add(r3, 8)
    sub(r4, 1)
    bne(again)
    str(r5, [r2, 0])
    sub(r5, 1)
    bne(lap)
    cpsie(i)

def erase():
    flash = rp2.Flash()
    flash.ioctl(6, flash.ioctl(4, 0) - 1)
"""


def fresh(uf2):
    pico = Pico(uf2, {"programs.mpy": compile_mpy("programs.py", PROGRAMS)})
    pico.console.exec("from programs import *")
    pico.words = int(pico.console.exec("print(W)"))
    return pico


@pytest.fixture(scope="module")
def booted(uf2):
    return fresh(uf2)


@pytest.fixture
def pico(booted):
    yield booted
    booted.slice_cycles, booted.erase_seconds = 2000, 0
    booted.model_delays(flash_cache=False, contention=False)
    booted.core0.is_frozen = False
    booted.run_until(lambda: booted.core0.waiting)
    booted.console.exec(f"halt(); mem32[{BUS_PRIORITY}] = 0")


def word(pico, index=0):
    return int.from_bytes(pico.read(pico.words + 4 * index, 4), "little")


def passes_in(pico, seconds, index=0):
    before = word(pico, index)
    pico.run(seconds)
    return word(pico, index) - before


def test_unused_it_sleeps_in_the_boot_rom(uf2):
    pico = fresh(uf2)
    assert not pico.core1.is_launched and pico.core1.waiting and pico.core1.cycles < 200


@pytest.mark.parametrize("slices", [2000, 7, partial(random.Random(0).randint, 1, 300)], ids=["long", "short", "any"])
def test_both_cores_run_at_the_full_clock_whatever_the_slices(pico, slices):
    pico.console.exec("launch(count, W, W, 0)")
    pico.console.write(b"s = machine.disable_irq(); count(W + 4, W, 40_000); machine.enable_irq(s)\x04")
    pico.run_until(lambda: word(pico, 1))
    pico.slice_cycles = slices
    before = word(pico, 0), word(pico, 1), pico.core1.cycles
    pico.run(0.0004)
    gained = [word(pico, 0) - before[0], word(pico, 1) - before[1], (pico.core1.cycles - before[2]) / 10]
    assert gained == pytest.approx([5000] * 3, abs=3)


def test_short_slices_interleave_the_cores_within_a_read_and_write(pico):
    """Both add to one word, in step, so each overwrites the other's addition."""
    pico.console.exec("launch(count, W, W, 0)")
    pico.console.write(b"words[1] = 1; count(W, W, 40_000)\x04")
    pico.run_until(lambda: word(pico, 1))
    pico.run(0.0002)
    pico.slice_cycles = partial(random.Random(0).randint, 1, 3)
    assert pico.core1.is_launched and 1200 < passes_in(pico, 0.0001) < 2400


def test_it_has_its_own_number_divider_and_interpolators_and_wakes_at_sev(pico):
    pico.console.exec(f"launch(use_sio, W, {SIO}, {MARK_ADDRESS})")
    pico.console.exec(f"mem32[{SIO + 0x80}] = 99; mem32[{SIO + 0x60}] = 8; mem32[{SIO + 0x64}] = 2; sev()")
    assert [word(pico, index) for index in range(3)] == [1, 91 // 7, 7]
    assert [mark.value for mark in pico.core1.marks] == [1] and not pico.marks
    wakings = "n = words[3]; time.sleep_us(20); {}; time.sleep_us(20); print(words[3] - n)"
    masked = "s = machine.disable_irq(); time.sleep_us(20); " + wakings + "; machine.enable_irq(s)"
    assert [int(pico.console.exec(masked.format(action))) for action in ("pass", "sev()")] == [0, 1]


def test_a_masked_interrupt_wakes_it_and_late_blocks_are_noted(pico):
    pico.console.exec(f"""
pwm, ring, channels = machine.PWM(0, freq=50_000, duty_u16=1), bytearray(64), [rp2.DMA(), rp2.DMA()]
for channel, other in zip(channels, reversed(channels)):
    control = channel.pack_ctrl(inc_read=0, inc_write=0, treq_sel=24, irq_quiet=0, chain_to=other.channel)
    channel.config(read=ring, write=0x4005000C, count=10, ctrl=control)
    mem32[0x50000414] |= 1 << channel.channel
launch(serve, W, {NVIC_ENABLE}, {DMA_INTR})
words[1] = 4000
channels[0].active(1)""")
    pico.run(0.002)
    spells = pico.core1.spells[-5:]
    assert [spell.cycles for spell in spells] == pytest.approx([12_000] * 5, abs=30)
    assert [spell.end - spell.start for spell in spells] == pytest.approx([96e-6] * 5, abs=1e-6)
    assert spells[-1].start - spells[-2].start == pytest.approx(200e-6, abs=1e-6)
    assert not pico.audio.missed_blocks
    assert [service.cycles for service in pico.core1.dma_services[-5:]] == pytest.approx([12_000] * 5, abs=30)
    pico.console.exec("words[1] = 10_000")
    pico.run(0.002)
    assert pico.audio.missed_blocks
    pico.console.exec("for channel in channels: channel.close()\nmem32[0x50000414] = 0")


def test_it_runs_from_ram_through_an_erase(pico):
    pico.erase_seconds = 0.005
    passes = pico.console.exec("launch(count, W, W, 0); n = words[0]; erase(); print(words[0] - n)")
    assert int(passes) > 0.005 * 125e6 / 10


def test_reading_flash_during_an_erase_is_a_fault_but_not_before(uf2):
    pico = fresh(uf2)
    pico.console.exec(f"launch(count, W, {FLASH + 0x1234}, 0)")
    assert passes_in(pico, 0.0001)
    with pytest.raises(ChipFault, match="core 1 read flash at 0x10001234"):
        pico.console.exec("erase()")


def test_freezing_stops_one_core_only(pico):
    pico.console.exec("launch(count, W, W, 0)")
    pico.core1.is_frozen = True
    assert passes_in(pico, 0.001) == 0 and pico.console.exec("print(6 * 7)") == "42\n"
    pico.core1.is_frozen, pico.core0.is_frozen = False, True
    cycles = pico.cycles
    assert passes_in(pico, 0.001) == pytest.approx(12_500, abs=2) and pico.cycles == cycles


@pytest.mark.parametrize(("priority", "stretches"), [(0, [1.05, 1.05]), (0x10, [1.09, 1.0]), (0x01, [1.0, 1.09])])
def test_two_busy_cores_contend(pico, priority, stretches):
    pico.console.exec(f"mem32[{BUS_PRIORITY}] = {priority}; launch(count, W + 4, W, 0)")
    pico.model_delays(flash_cache=False)
    pico.console.write(b"s = machine.disable_irq(); count(W, W, 40_000); machine.enable_irq(s)\x04")
    pico.run_until(lambda: word(pico))
    assert [12_500 / passes_in(pico, 0.001, core) for core in (0, 1)] == pytest.approx(stretches, abs=0.002)


@pytest.mark.parametrize(("lines", "misses"), [(2048, 0), (3072, 3072)], ids=["16 KiB fit", "24 KiB do not"])
@pytest.mark.parametrize(("megahertz", "cost"), [(200, 110), (125, 55)])
def test_a_miss_in_the_flash_cache_costs_cycles(pico, lines, misses, megahertz, cost):
    pico.console.exec(f"machine.freq({megahertz}_000_000)")
    pico.model_delays()
    pico.console.exec(f"sweep_twice({FLASH}, {lines}, {MARK_ADDRESS})")
    first, second = pico.marks[-2:]
    cycles = second.thread_cycles - first.thread_cycles
    assert cycles == pytest.approx(6 * lines + cost * misses, abs=15)
    assert second.time - first.time == pytest.approx(cycles / megahertz / 1e6)


def test_micropythons_own_threads_run_and_are_locked_out_of_an_erase(uf2):
    pico = fresh(uf2)
    pico.erase_seconds = 0.002
    printed = pico.console.exec("""
import _thread
a = b = 0
def work():
    while True:
        words[0] += 1
_thread.start_new_thread(work, ())
time.sleep_ms(1)
a = words[0]; erase(); b = words[0]; time.sleep_ms(2)
print((a, b - a, words[0] - b))""")
    before, during, after = ast.literal_eval(printed)
    assert before > 0 and after > 2 * during


@pytest.mark.parametrize("how", [b"\x04", b"machine.reset()\x04"], ids=["soft", "hard"])
def test_a_reset_sends_it_back_to_the_boot_rom(uf2, how):
    pico = fresh(uf2)
    pico.console.exec("launch(count, W, W, 0)")
    pico.console.write(how)
    pico.run_until(lambda: not pico.core1.is_launched and pico.core1.waiting, 0.1)
    pico.run(0.03)
    pico.console.exec("from programs import *; launch(count, W, W, 0)")
    assert pico.core1.is_launched and not pico.core1.waiting
