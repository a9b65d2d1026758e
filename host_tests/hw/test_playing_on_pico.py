"""The shipped firmware on the whole emulated Pico, from bytes at the UART to samples leaving the DMA."""

import numpy as np
import pytest

from picoreed.dsp.layout import Core
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.emulator.pico import LED_PIN, Pico
from support import corpus, measure, rig
from support.cables import setting
from support.front_panel import INC, remote
from support.long import LONG, long_only
from support.running import BLOCK_SECONDS, HUSHED_ERASE, REAL_BANK, RING_BYTES, running

pytestmark = pytest.mark.pico

OUTPUTS = ["i2s", "pwm"]
A440 = [0x90, 69, 127]
KEYS = (72, 76, 79)
PIANO = 7  # in the real bank: untransposed, with a carrier at the note's own frequency
TICKS_WRAP_SECONDS = 2**30 / 1000  # of the millisecond ticks; the microsecond counter wraps then too
DMA_CONTROLS = [0x50000010 + 0x40 * channel for channel in range(12)]
DMA_ENABLED_OR_BUSY = 1 | 1 << 24


@pytest.fixture
def board(uf2):
    return running(uf2, "i2s")


def assert_sounds_a440(board):
    sound = board.listen(0.03)
    left = sound.stereo[:, 0]
    assert abs(measure.cents(measure.frequency(left, rate=sound.rate), 440)) < 2
    assert measure.level(left) > -20


@pytest.mark.parametrize("output", [pytest.param("i2s", marks=long_only), "pwm"])
def test_a_real_bank_plays_a_chord_in_tune_through_a_garbage_collection(uf2, output):
    bank = corpus.path(REAL_BANK).read_bytes()
    board = running(uf2, output)
    if output == "i2s" or LONG:
        with board.slowed():
            board.send(bank, 0.1)
    else:
        board.do("load_bank('real.bank')")
    chord = [0x90, *(byte for key in KEYS for byte in (key, 100))]
    board.do("gc.collect()")  # on one core, the chord would wait for one that fell in the program change
    board.send([0xC0, PIANO], 0.03)
    board.send(chord, 0)
    start = board.pico.now + 0.02
    board.do("gc.collect()")
    board.pico.run_until(lambda: board.pico.now > start + 0.1)
    sound = board.pico.audio.recording(start, start + 0.1)

    pitches = [measure.hertz(key) for key in KEYS]
    on_the_host = rig.play(bank, [0xC0, PIANO], (0.1, chord), (0.3, [0xB0, 120, 0])).left(0.118, 0.218)
    for side in sound.stereo.T:
        heard = [measure.frequency(side, near=pitch, rate=sound.rate) for pitch in pitches]
        assert np.abs(measure.cents(np.array(heard), pitches)).max() < 2
        overtones = np.outer([1, 2], pitches).ravel()[:-1]  # the last beats with the first note's third harmonic
        levels = measure.partials(side, overtones, sound.rate)
        assert levels == pytest.approx(measure.partials(on_the_host, overtones), abs=1)
    assert (board.trouble(), board.missed_blocks()) == ({}, [])


@pytest.mark.parametrize("output", OUTPUTS)
def test_the_audio_plane_allocates_nothing(uf2, output):
    """MicroPython locks the heap around it, and would print the MemoryError and never call it again."""
    board = running(uf2, output)
    board.send([0xC0, 0, *A440], 0.03)
    blocks = len(board.pico.dma_services)
    assert board.value("gc.mem_alloc() - (machine.idle() or time.sleep_ms(20) or gc.mem_alloc())") == 0
    during = board.pico.dma_services[blocks:]
    assert len(during) >= 15 and min(service.cycles for service in during) > 5000
    assert "IRQ" not in board.pico.console.text


@pytest.mark.parametrize("output", OUTPUTS)
def test_left_is_left(uf2, output):
    board = running(uf2, output)
    board.send([0xB0, 10, 0, *A440], 0.02)
    left, right = np.ptp(board.listen(0.005).stereo, axis=0)
    assert left > 0.2 and right < left / 20


def test_a_dac_on_the_i2s_pins_reads_the_words_in_philips_format(uf2):
    frames = [(-32767, 32766), (1, -2), (0x1234, -0x5678), (-1, 0), (0, -1)]
    words = [0] + [(left & 0xFFFF) << 16 | right & 0xFFFF for left, right in frames] + [0] * 20
    program = f"""
import array, rp2
from picoreed.hw.i2s import I2s
output, dma, words = I2s(9, 10), rp2.DMA(), array.array("I", {words})
control = dma.pack_ctrl(inc_write=False, treq_sel=output.request)
dma.config(read=words, write=output.start(), count=len(words), ctrl=control, trigger=True)
"""
    pico = Pico(uf2, firmware_files(load_board("pico-pcm5102a")) | {"main.py": program.encode()})
    pico.run_until(lambda: len(pico.audio.recording().words) == len(words))
    heard = pico.audio.decode_i2s(data=9, bit_clock=10, word_clock=11)
    heard = heard[np.argmax(heard.any(axis=1)) :][: len(frames)]
    assert list(map(tuple, heard)) == frames
    assert np.array_equal(pico.audio.recording().stereo[1 : len(frames) + 1] * 32768, frames)
    assert pico.audio.recording().rate == pytest.approx(48_000, rel=2e-4)


def test_the_led_is_lit_and_flickers_for_a_note_but_not_for_the_clock(board):
    pico = board.pico
    board.do("app.led.__init__(app.led.pin)")  # forget any earlier test's fault
    pico.run(0.01)
    assert pico.level(LED_PIN)
    edges = pico.watch(LED_PIN)
    board.send([0xF8] * 10)
    assert not edges
    board.send(A440, 0.05)
    dark, lit = edges
    assert (dark.value, lit.value) == (0, 1)
    assert lit.time - dark.time == pytest.approx(0.03, abs=0.01)


def test_an_exception_in_the_main_loop_is_recorded_and_shown_and_the_music_goes_on(board):
    board.do("app.led.__init__(app.led.pin)")
    board.pico.run(0.01)
    edges = board.pico.watch(LED_PIN)
    board.begin("1 // 0")
    board.send(A440, 0.05)
    assert_sounds_a440(board)
    with board.slowed():
        board.pico.run(0.25)
    assert [edge.value for edge in edges[:3]] == [0, 1, 0]
    assert np.diff([edge.time for edge in edges[:3]]) == pytest.approx(0.125, abs=0.02)
    assert "ZeroDivisionError" in board.value("module.faults.last_exception")
    assert (board.trouble(), board.missed_blocks()) == ({"exception": 1}, [])


def test_a_message_may_straddle_the_end_of_the_ring_and_of_the_dma_count(board):
    """As after 65,534 bytes."""
    board.do(
        f"dma = din.receiver; dma.active(False); dma.config(write=din.port.ring[{RING_BYTES - 2}:], count=2, "
        "trigger=True); din.port.state[0] = 65534"
    )
    board.sent = 65534
    board.send(A440)
    assert_sounds_a440(board)
    assert board.value("(din.receiver.count, din.port.ring[0])") == (65535, 127)
    assert board.trouble() == {}


@pytest.mark.parametrize(("damage", "is_busy"), [(["break"], False), ([5], False), ([5, "break", 5], True)], ids=str)
@pytest.mark.parametrize("output", OUTPUTS)
def test_bytes_made_by_plugging_a_cable_in_select_no_program(uf2, output, damage, is_busy):
    """Each would be the data of a program change in running status."""
    board = running(uf2, output)
    midi_in, errors = board.pico.midi_in, board.value("din.line_errors")
    board.send([0xC0, 8], 0.03)
    if is_busy:
        board.begin("time.sleep_ms(10)")
    for byte in damage:
        midi_in.send_break() if byte == "break" else midi_in.send_unframed(byte)
    board.sent += len(damage)
    if "break" not in damage:  # which byte has no stop bit cannot be told, so all that are unread go
        board.pico.run(0.015)
    board.send(A440, 0.025)
    assert_sounds_a440(board)
    assert board.value("(module.wt11.selected(), din.line_errors)") in [(8, errors + 1), (8, errors + 2)]
    assert board.trouble() == {}


def test_midi_out_drives_12_ma(board):
    assert board.word(0x4001C004 + 4 * board.board["midi"]["out"]) >> 4 & 3 == 3


def test_active_sensing_and_the_panels_program_changes_leave_by_din_and_usb(board):
    pico = board.pico
    pico.midi_out.clear()
    pico.usb_midi.read()
    board.send([*setting("transmit", 1), *remote(INC)], 0.02)
    with board.slowed():
        pico.run(0.45)
        garbage = board.value("gc.mem_alloc() - ([app.chores[-1](150 * n) for n in (1, 2)] and gc.mem_alloc())")
        quiet = board.value("gc.mem_alloc() - ([app.chores[-1](module.now) for n in (1, 2)] and gc.mem_alloc())")
    board.send(setting("transmit", 0), 0.06)
    for sent in (pico.midi_out.data, pico.usb_midi.read()):
        assert sent.count(0xFE) >= 3 and sent.replace(b"\xfe", b"") == b"\xc0\x09"
    assert garbage == quiet
    assert board.trouble() == {}


@long_only
def test_a_whole_lap_of_the_dma_count(board):
    with board.slowed(8):
        board.send([0xF0, 0x7D, *bytes(253), 0xF7] * 257, 0.1)
    board.send(A440)
    assert_sounds_a440(board)
    assert (board.trouble(), board.missed_blocks()) == ({}, [])


@pytest.mark.parametrize("output", OUTPUTS)
def test_an_overrun_of_the_ring_is_counted_and_lets_go_of_the_keys(uf2, output):
    board = running(uf2, output)
    board.send([0xB0, 64, 127, *A440])
    assert_sounds_a440(board)
    board.pico.erase_seconds = 1.4
    board.queue([0x80, 69, 0, 0xB0, 64, 0] + [0xF8] * (RING_BYTES + 100))
    board.do(HUSHED_ERASE)
    board.pico.run(0.1)
    assert np.abs(board.listen(0.01).stereo).max() < 0.001
    board.send(A440)
    assert_sounds_a440(board)
    assert board.trouble() == {"overrun": 1}


@pytest.mark.parametrize("output", OUTPUTS)
def test_ctrl_c_fades_out_and_stops_and_it_plays_on_across_the_wrap_of_the_clocks(uf2, output):
    board = running(uf2, output)
    pico, (enable,) = board.pico, board.board["audio"]["enable"]
    board.send(A440, 0.02)
    assert pico.level(enable)
    start = pico.now
    assert "Traceback" not in board.interrupt()
    sound = pico.audio.recording(start - 0.01)
    left = sound.stereo[:, 0]
    assert np.abs(left).max() > 0.1
    assert np.ptp(left[sound.times > sound.times[-1] - BLOCK_SECONDS]) == 0 and abs(left[-1]) < 0.001
    assert measure.splatter(left[:: round(sound.rate / 48_000)]) < -50
    assert not len(board.listen(0.05).words)
    assert not pico.level(enable) and not pico.level(LED_PIN)
    assert not any(board.word(address) & DMA_ENABLED_OR_BUSY for address in DMA_CONTROLS)

    wrap = pico.now + 0.15
    board.set_uptime(3 * TICKS_WRAP_SECONDS - 0.15)  # 37 days
    board.play_on()
    board.send(A440, 0.02)
    assert board.value("time.ticks_ms()") > 2**30 - 150  # and the chores run
    with board.slowed():
        pico.run(wrap - 0.015 - pico.now)
    assert_sounds_a440(board)
    assert board.value("time.ticks_ms()") < 100
    assert board.value(f"module.core[{Core.SOUNDING}]") == 1
    assert (board.trouble(), board.missed_blocks()) == ({}, [])


def test_breath_is_recognised_and_a_knob_is_learnt(board):
    board.send(rig.voice(rig.SINE) + rig.wire("F0 7D 70 72 30 7F 00 5B 00 63 01 43 10 12 31 F7"), 0.1)
    board.send([0xB0, 20, 1], 0.05)
    board.send([0xB0, 11, 10, 7, 10, *A440, 0xB0, 11, 60, 7, 60, 11, 127, 7, 127], 0.05)
    levels = []
    for data in (b"", [0xB0, 11, 64, 7, 64], [0xB0, 20, 0]):
        board.send(data, 0.06)
        levels.append(measure.level(board.listen(0.03).stereo[:, 0]))
    assert np.diff(levels) == pytest.approx([-11.9, -6], abs=0.4)
    assert board.trouble() == {}
