"""The shipped firmware on both cores of the emulated Pico: saving under a song, and every way of stopping."""

import random

import numpy as np
import pytest

from picoreed.midi.codes import Controller
from picoreed_tools.bench import workload
from support import measure
from support.long import long_only
from support.running import BLOCK_SECONDS, BYTE_SECONDS, Running, running

pytestmark = pytest.mark.pico

A440 = [0x90, 69, 127]
EDIT = "module.wt11.voices[-1] ^= {}; module.store.unsaved.add('voices')"


def song(blocks):
    """A message for every fourth block, on drums too. It stays short of full load, where timing decides what fades."""
    rng = random.Random(1)
    for block in range(0, blocks, 4):
        channel, key = rng.choice([0, 1, 9]), rng.randint(40, 52)
        if block % 100 == 96:
            yield block, [0xB0 + block // 100 % 2, Controller.ALL_SOUND_OFF, 0]
            continue
        yield block, rng.choice([[0x90 + channel, key, 90], [0x80 + channel, key, 0], [0xE0 + channel, 0, key + 20]])


def play_song(uf2, edit, slice_cycles):
    """Each message ends in the middle of a block, so that which block has it cannot hang on a microsecond.

    A program change cannot be timed so, and its block sets the LFO's phase. So the runs are alike until that is done.
    """
    board = Running(uf2, "two cores")
    pico = board.pico
    pico.erase_seconds = 0.4
    pico.model_delays()
    board.send(workload.XG_ON + b"\xc1\x30", 0.1)
    pico.run_until(lambda: len(pico.dma_services) > 150)
    pico.slice_cycles = slice_cycles
    pico.soil_flash()
    board.do("app.eraser = None; " + EDIT.format(edit))
    edited = pico.now
    pico.run_until(lambda: len(pico.dma_services) > 790)
    start = pico.audio.recording().times[780 * 64] + 20 * BLOCK_SECONDS
    for block, message in song(860):
        pico.run(start + (block + 0.5) * BLOCK_SECONDS - 3 * BYTE_SECONDS - pico.now)
        board.queue(message)
    return board, edited, pico.audio.recording().words[800 * 64 : 1650 * 64]


def test_a_song_that_is_saved_over_has_the_same_samples_as_one_that_is_not(uf2):
    """The emulator faults if core 1 reads flash while it is being written."""
    rng = random.Random(2)
    plain, _, expected = play_song(uf2, 0, 2000)
    saved, edited, words = play_song(uf2, 1, lambda: rng.randint(300, 4000))
    assert not plain.pico.erases and saved.pico.erases[-1] + 0.4 < saved.pico.now - 0.1
    assert 0.4 < max(block.end - block.start for block in plain.pico.dma_services[800:]) / BLOCK_SECONDS < 0.75
    assert len(words) == 850 * 64 and np.count_nonzero(words) > 50_000 and np.array_equal(words, expected)
    assert saved.pico.files()["state/voices"][-1] == 1 and saved.pico.erases[-1] + 0.4 - edited < 2
    assert saved.pico.audio.missed_blocks == [] and saved.value("app.status()['missed_blocks']") == 0


def assert_plays(pico):
    pico.run(pico.midi_in.send(bytes([0xC0, 8, *A440])) - pico.now + 0.07)
    sound = pico.audio.recording(pico.now - 0.03)
    assert abs(measure.cents(measure.frequency(sound.stereo[:, 0], rate=sound.rate), 440)) < 2


def wait_for_sound(pico):
    since = pico.now
    pico.run_until(lambda: pico.dma_services[-1].start > since)


def test_ctrl_c_and_a_soft_reset_stop_core_1_and_start_it_again(uf2):
    board = Running(uf2, "two cores")
    assert_plays(board.pico)
    assert board.value("list(app.second_core.stack[:40])") == [0] * 40  # never reached
    board.interrupt()
    cycles = board.pico.core1.cycles
    board.pico.run(0.02)
    assert board.pico.core1.cycles == cycles and not board.pico.core1.is_launched
    board.pico.console.write(b"\x04")
    wait_for_sound(board.pico)
    assert_plays(board.pico)
    assert board.value("app.status()['cores']") == 2 and not board.pico.audio.missed_blocks


@pytest.mark.parametrize("meanwhile", [pytest.param([], marks=long_only), [0xC0, 3]], ids=["idle", "waiting for it"])
def test_a_hang_of_core_1_is_cut_short_and_the_module_starts_again_on_one_core(uf2, meanwhile):
    board = Running(uf2, "pwm")
    pico = board.pico
    assert_plays(pico)
    board.do(EDIT.format(1))
    pico.core1.is_frozen, hung = True, pico.now
    pico.usb_midi.send(bytes(meanwhile))
    pico.run(0.1)
    after = pico.audio.recording(hung)
    assert after.times[-1] - hung < 0.025 and not pico.level(board.board["audio"]["enable"][0])
    wait_for_sound(pico)
    assert_plays(pico)
    status = board.value("app.status()")
    assert (status["cores"], status["last_fault"]) == (1, "one core only: core 1 hung")
    assert pico.files()["state/voices"][-1] == 1


@long_only
def test_a_hang_of_core_0_fades_out_before_the_watchdog_starts_the_module_again(uf2):
    board = Running(uf2, "two cores")
    pico = board.pico
    assert_plays(pico)
    pico.core0.is_frozen, hung = True, pico.now
    pico.run(8.05)
    sound = pico.audio.recording(hung)
    left = sound.stereo[:, 0]
    assert measure.level(left[:4800]) > -20 and not left[-4800:].any() and measure.splatter(left) < -50
    assert sound.times[-1] < hung + 8.01
    wait_for_sound(pico)
    assert_plays(pico)


def test_usb_notes_and_edits_reach_core_1(uf2):
    board = running(uf2, "pwm")
    pico = board.pico
    pico.usb_midi.send(bytes([0xC0, 8, *(byte for key in range(40, 80) for byte in (0x90, key, 100)), 0xB0, 123, 0]))
    pico.usb_midi.send(bytes([0x90, 57, 127, 0xF0, 0x43, 0x10, 0x12, 62, 36, 0xF7]))  # an octave up
    pico.run(0.4)
    sound = board.listen(0.03)
    assert abs(measure.cents(measure.frequency(sound.stereo[:, 0], rate=sound.rate), 440)) < 2
    assert (board.trouble(), board.missed_blocks()) == ({}, [])


def test_no_block_is_missed_when_the_load_leaps(uf2):
    """All the voices at once, then the effects on top, then as many notes again."""
    board = running(uf2, "pwm")
    pico = board.pico
    board.send(workload.parts(), 0.08)
    pico.model_delays()
    pico.usb_midi.send(workload.chord(board.voices))
    pico.run(0.06)
    board.send(workload.sends(40, 40), 0.05)
    pico.usb_midi.send(b"".join(workload.note_on(key % 8, key) for key in range(70, 118)))
    pico.run(0.08)
    assert board.value("app.status()['voices']") >= 40
    assert set(board.trouble()) <= {"voices_shed"} and board.missed_blocks() == []


def test_a_song_with_no_reset_is_taken_over_with_its_programs_and_held_notes(uf2):
    board = Running(uf2, "two cores")
    board.send(bytes.fromhex("B1 5B 00 C0 4F C1 10 90 45 7F 91 30 7F 81 30 00 91 3C 7F"), 0.15)
    assert board.value("[module.mode_number, module.xg().parts[1].values[3], module.faults.counts['exception']]") == [
        1,
        16,
        0,
    ]
    levels = measure.partials(board.listen(0.1).stereo[:, 0], [440, measure.hertz(60)])
    assert min(levels) > -45
    board.send(bytes.fromhex("80 45 00 81 3C 00 B0 5B 00"), 0.4)
    assert board.value("app.status()['voices']") == 0
