import numpy as np
import pytest

from picoreed_tools.emulator import i2s
from support.pico import boot

pytestmark = pytest.mark.pico

I2S = """
@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, sideset_init=(rp2.PIO.OUT_LOW,) * 2, autopull=True, fifo_join=rp2.PIO.JOIN_TX)
def i2s():
    set(x, 14).side(0b01)
    label("left")
    out(pins, 1).side(0b00)
    jmp(x_dec, "left").side(0b01)
    out(pins, 1).side(0b10)
    set(x, 14).side(0b11)
    label("right")
    out(pins, 1).side(0b10)
    jmp(x_dec, "right").side(0b11)
    out(pins, 1).side(0b00)
sm = rp2.StateMachine(0, i2s, freq=48000 * 64, out_base=machine.Pin(9), sideset_base=machine.Pin(10))
sm.active(1)
target, request = sm, 0
"""
PWM = """
machine.PWM(machine.Pin(2), freq=96000, duty_u16=0)
target, request = 0x40050000 + 0x14 + 0xC, 25
"""
# Two chained channels, each on a ring of 64 words. Word n of the 128 is WORDS[n].
PLAY = """
import uctypes
@micropython.asm_thumb
def spin(r0):
    label(again)
    sub(r0, 1)
    bne(again)
@micropython.viper
def fill(words: ptr32):
    for n in range(128):
        words[n] = (n * 515) << 16 | n * 10
passes = 1
def served(_):
    spin(passes)
memory = bytearray(1024)
base = (uctypes.addressof(memory) + 255 & ~255) + SKEW
fill(base)
channels = rp2.DMA(), rp2.DMA()
for n, dma in enumerate(channels):
    other = channels[1 - n].channel
    control = dma.pack_ctrl(inc_write=0, treq_sel=request, ring_size=RING, chain_to=other, irq_quiet=0)
    dma.config(read=base + 256 * n, write=target, count=64, ctrl=control)
    dma.irq(served, hard=True)
channels[0].active(1)
mark()
"""
HIGH, LOW = np.arange(128) * 515, np.arange(128) * 10
WORDS = HIGH << 16 | LOW
I2S_FRAMES = np.column_stack([HIGH, LOW]).astype(np.int16)
PINS = {"data": 9, "bit_clock": 10, "word_clock": 11}


def play(uf2, output, then="", ring=8, skew=0):
    return boot(uf2, f"RING, SKEW = {ring}, {skew}\n{output}{PLAY}{then}")


def pio_rate(hz):
    return hz / (hz * 256 // (48000 * 64) / 256) / 64  # The divider has 8 bits of fraction.


@pytest.mark.parametrize(
    ("output", "rate"),
    [
        (I2S, pio_rate(125_000_000)),
        ("machine.freq(200_000_000)" + I2S, pio_rate(200_000_000)),
        (I2S + "machine.freq(200_000_000)\n", pio_rate(125_000_000) * 1.6),
        (I2S.replace("side(0b10)", "side(0b10)[1]"), pio_rate(125_000_000) * 64 / 80),
        (PWM, 125e6 / 1302),
        ("machine.freq(200_000_000)" + PWM, 200e6 / 2083),
        (PWM + "machine.mem32[0x40050018] = 0x28\n", 125e6 / 1302 / 2.5),
    ],
    ids=["I2S", "I2S 200 MHz", "clock set too late", "slower program", "PWM", "PWM 200 MHz", "PWM divided"],
)
def test_every_word_is_captured_at_the_programmed_pace(uf2, output, rate):
    pico = play(uf2, output)
    pico.run(0.02)
    recording = pico.audio.recording()
    assert recording.rate == pytest.approx(rate, rel=1e-6)
    assert len(recording.words) == pytest.approx((pico.now - recording.times[0]) * rate, abs=10)
    assert (recording.words == np.resize(WORDS, len(recording.words))).all()
    assert len(pico.dma_services) == pytest.approx(len(recording.words) // 64, abs=1)
    assert (pico.audio.missed_blocks, pico.audio.stray_reads) == ([], [])


def test_pwm_levels_are_duty_cycles(uf2):
    pico = play(uf2, PWM)
    pico.run(0.002)
    assert pico.audio.recording().stereo[:3] == pytest.approx(np.column_stack([LOW, HIGH])[:3] / 651 - 1)


def test_a_dac_on_the_pins_hears_the_words(uf2):
    pico = play(uf2, I2S)
    pico.run(0.004)
    assert (pico.audio.recording().stereo[:128] * 32768 == I2S_FRAMES).all()
    assert (pico.audio.decode_i2s(**PINS, frames=127) == I2S_FRAMES[1:]).all()
    with pytest.raises(ValueError, match="GP8 is not connected"):
        pico.audio.decode_i2s(**PINS | {"data": 8})


def test_the_dac_follows_the_philips_format():
    word_clock = "11" + "0" * 16 + "1" * 16 + "00"
    data = "000" + "1000000000000001" + "0100000000000011" + "0"
    levels = [int(bit) | int(word) << 2 for bit, word in zip(data, word_clock, strict=True)]
    assert list(i2s.decode([pins | clock for pins in levels for clock in (0, 2)], 0, 1, 2)) == [(-32767, 16387)]
    with pytest.raises(ValueError, match="just as the bit clock rises"):
        list(i2s.decode([pins | clock for pins in levels for clock in (2, 0)], 0, 1, 2))


def test_a_late_write_changes_only_the_words_not_yet_played(uf2):
    late = """
@micropython.viper
def overwrite(words: ptr32, channel: ptr32):
    while channel[2] != 64: pass
    while channel[2] != 24: pass
    for n in range(64):
        words[n] = 7
overwrite(base, 0x50000000 + 0x40 * channels[0].channel)
mark()
"""
    pico = play(uf2, I2S, late)
    pico.run_until(lambda: len(pico.marks) == 2)
    pico.run(0.002)
    words = pico.audio.recording().words
    assert np.flatnonzero(words == 7)[0] % 128 == 40


def test_interrupts_are_timed_and_left_out_of_thread_cycles(uf2):
    pico = play(uf2, I2S, "passes = 20_000\nmark()\nspin(200_000)\nmark()")
    pico.run_until(lambda: len(pico.marks) == 3)
    _, before, after = pico.marks
    services = [service for service in pico.dma_services if before.time < service.start < after.time]
    assert len(services) >= 5
    assert all(60_000 < service.cycles < 62_000 for service in services)
    assert np.diff([service.start for service in services]) == pytest.approx(64 / 48000, rel=0.01)
    assert after.thread_cycles - before.thread_cycles == pytest.approx(600_000, rel=0.01)


def test_a_handler_that_outlasts_a_block_is_a_missed_block(uf2):
    pico = play(uf2, I2S, "passes = 50_000")  # 90 % of a block.
    pico.run(0.006)
    assert pico.audio.missed_blocks == []
    pico.slowdown = 1.2
    pico.run(0.004)
    assert pico.audio.missed_blocks


def test_audio_runs_on_unserved_through_an_erase(uf2):
    pico = play(uf2, I2S, "time.sleep_ms(2)\nopen('file', 'wb').write(bytes(2000))")
    pico.erase_seconds = 0.045
    pico.run(0.06)
    start, end = pico.erases[0], pico.erases[0] + 0.045
    assert len(pico.audio.recording(start, end).words) == pytest.approx(0.045 * 48000, abs=2)
    assert not [service for service in pico.dma_services if start < service.start < end]
    assert len([time for time in pico.audio.missed_blocks if start < time < end]) in (32, 33, 34)


@pytest.mark.parametrize("mistake", [{"ring": 0}, {"skew": 16}], ids=["no ring", "misaligned ring"])
def test_reads_outside_the_block_are_noted(uf2, mistake):
    pico = play(uf2, I2S, **mistake)
    pico.run(0.004)
    assert pico.audio.stray_reads


def test_a_soft_reset_stops_the_sound(uf2):
    pico = play(uf2, I2S)
    pico.console.exec("")
    pico.console.write(b"\x04")
    pico.run(0.02)
    assert "soft reboot" in pico.console.text
    assert len(pico.audio.recording(pico.now - 0.005).words) == 0
