"""The MIDI Tuning Standard, with messages framed from its text."""

from functools import reduce
from operator import xor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.rig import SINE, XG, Live, note, play
from support.sines import BOTH_MODES, key_heard, on_a_sine, sine_setup
from support.xg import GM_ON, GS_RESET, XG_ON, rpn

NAME = b"Nineteen        "
NINETEEN = [69 + (key - 69) * 12 / 19 for key in range(128)]
BEGIN_LOAD = "F0 7D 70 72 11 01 F7"
PROTECT = "F0 43 10 10 77 03 01 F7"


def pitch_bytes(pitch):
    steps = round(pitch * 16384)
    return bytes([steps >> 14, steps >> 7 & 127, steps & 127])


def summed(*body):
    return bytes([0xF0, *body, reduce(xor, body), 0xF7])


def dump(pitches, program=0, bank=None):
    place = [0x01, program] if bank is None else [0x04, bank, program]
    return summed(0x7E, 0x7F, 0x08, *place, *NAME, *b"".join(map(pitch_bytes, pitches)))


def retune(key, pitch, program=0):
    return bytes([0xF0, 0x7F, 0x7F, 0x08, 0x02, program, 1, key, *pitch_bytes(pitch), 0xF7])


def steps(cents, fine):
    """A scale in which A alone is moved."""
    scale = [cents * (step == 9) for step in range(12)]
    if not fine:
        return [64 + each for each in scale]
    return [byte for each in scale for byte in divmod(8192 + round(each * 81.92), 128)]


def scale(cents, fine=False, real_time=False, channels=(0, 0, 1)):
    return bytes([0xF0, 0x7E + real_time, 0x7F, 0x08, 0x08 + fine, *channels, *steps(cents, fine), 0xF7])


def heard(cases, mode):
    return [key_heard(take) for take in on_a_sine(cases, 0.3, mode)]


@BOTH_MODES
def test_a_single_note_change_moves_its_key_alone_even_while_it_sounds(mode):
    message = "F0 7F 7F 08 02 00 01 45 3C 40 00 F7"
    cases = [
        [rpn(3, 0), message, note(0, 0.3)],
        [note(0, 0.3), (0.03, message)],
        [message, note(0, 0.3, 70)],
        [message, "F0 7F 7F 08 02 00 01 45 7F 7F 7F F7", note(0, 0.3)],
        [retune(0, 100.25), note(0, 0.3, 0)],
        [note(0, 0.3)],
    ]
    assert heard(cases, mode) == pytest.approx([60.5, 60.5, 70, 60.5, 100.25, 69], abs=0.02)


@BOTH_MODES
def test_every_form_of_scale_tuning(mode):
    cases = [
        ([scale(-30), note(0, 0.3, 81)], 80.7),
        ([scale(63, real_time=True), note(0, 0.3)], 69.63),
        ([scale(-87.5, fine=True), note(0, 0.3)], 68.125),
        ([note(0, 0.3), (0.03, scale(99, fine=True, real_time=True))], 69.99),
        ([note(0, 0.3), (0.03, scale(20, real_time=True))], 69.2),
        ([note(0, 0.3), (0.03, scale(20))], 69),
        ([scale(40), note(0, 0.3, 70)], 70),
        ([scale(40), note(0, 0.3, channel=1)], 69),
        ([scale(90, fine=True), scale(10), note(0, 0.3)], 69.1),
        ([summed(0x7E, 0, 8, 5, 0, 1, *NAME, *steps(-14, False)), rpn(3, 1), note(0, 0.3)], 68.86),
        ([summed(0x7E, 0, 8, 6, 2, 1, *NAME, *steps(70, True)), rpn(4, 2), rpn(3, 1), note(0, 0.3, 57)], 57.7),
    ]
    assert heard([events for events, _ in cases], mode) == pytest.approx([key for _, key in cases], abs=0.01)


@BOTH_MODES
def test_each_channel_plays_the_program_that_it_selects(mode):
    tunings = [dump(NINETEEN, 5), dump([key / 2 + 30 for key in range(128)], 5, bank=1)]
    with_bank = bytes([0xF0, 0x7E, 0, 8, 7, 1, 5, 1, 89, *pitch_bytes(50.75), 0xF7])
    cases = [
        ([note(0, 0.3, 88)], 88),
        ([rpn(3, 5), note(0, 0.3, 88)], 81),
        ([rpn(3, 5), note(0, 0.3, 88, channel=1)], 88),
        ([rpn(4, 1), rpn(3, 5), note(0, 0.3, 88)], 74),
        ([rpn(4, 1), rpn(3, 5), with_bank, note(0, 0.3, 89)], 50.75),
        ([rpn(3, 4), [0xB0, 96, 0], note(0, 0.3, 50)], 57),
        ([rpn(3, 9), note(0, 0.3, 88)], 88),
    ]
    keys = heard([[*tunings, *events] for events, _ in cases], mode)
    assert keys == pytest.approx([key for _, key in cases], abs=0.02)


@BOTH_MODES
def test_a_slurred_note_is_in_tune(mode):
    (take,) = on_a_sine([[retune(70, 75.5), "90 45 7F 46 7F"]], 0.3, mode, SINE + "mono = on")
    assert key_heard(take) == pytest.approx(75.5, abs=0.02)


@pytest.mark.parametrize("reset", [GM_ON, GS_RESET, XG_ON])
def test_a_dump_to_program_0_outlasts_resets_which_undo_real_time_changes(reset):
    take = play(dump(NINETEEN), retune(88, 50), reset, sine_setup(XG), note(0, 0.3, 88))
    assert key_heard(take) == pytest.approx(81, abs=0.02)


def test_a_loaded_tuning_is_stored_and_a_songs_is_only_heard(tmp_path):
    assert play(BEGIN_LOAD, dump(NINETEEN), retune(88, 40), state=tmp_path).faults == []
    up = dump([min(key + 2, 127) for key in range(128)])
    heard = [play(song, sine_setup(XG), note(0, 0.3, 88), state=tmp_path) for song in (PROTECT, up, [])]
    assert list(map(key_heard, heard)) == pytest.approx([81, 90, 81], abs=0.02)


def test_drums_are_not_tuned():
    drum = note(0, 0.1, 56, channel=9)
    assert (play(dump(NINETEEN), drum, (0.05, retune(56, 20)), mode=XG).stereo == play(drum, mode=XG).stereo).all()


def test_requests_bring_back_what_was_sent():
    live = Live()
    assert live.ask("F0 7E 7F 08 00 00 F7")[22:-2] == b"".join(map(pitch_bytes, range(128)))
    quarters = [key / 4 for key in range(128)]
    live.send(dump(NINETEEN), dump(quarters, 3, bank=2))
    assert live.ask("F0 7E 7F 08 03 02 03 F7")[23:-2] == dump(quarters, 3, bank=2)[23:-2]
    assert live.ask("F0 7E 00 08 00 00 F7") == dump(NINETEEN)


def test_the_first_kind_of_dump_is_taken_whatever_its_checksum():
    for ending in (b"\x00\xf7", b"\xf7"):
        live = Live()
        live.send(dump(NINETEEN)[:-2] + ending)
        assert live.ask("F0 7E 7F 08 00 00 F7") == dump(NINETEEN)


@pytest.mark.parametrize(
    ("messages", "fault"),
    [
        ([dump(NINETEEN)[:-9] + b"\xf7"], "wrong length"),
        (["F0 7F 7F 08 02 00 02 45 3C 40 00 F7"], "wrong length"),
        (["F0 7E 7F 08 04 00 F7"], "wrong length"),
        ([dump(NINETEEN, bank=0).replace(b"Nine", b"Nina")], "bad checksum"),
        ([PROTECT, BEGIN_LOAD, dump(NINETEEN)], "memory protected"),
        ([retune(60, 61, program) for program in range(1, 6)], "too many tunings"),
    ],
)
def test_refusals_change_nothing(messages, fault):
    live = Live()
    before = live.ask("F0 7E 7F 08 00 00 F7")
    live.send(*messages)
    assert [text.split(":")[0] for text in live.faults] == [fault]
    assert live.ask("F0 7E 7F 08 00 00 F7") == before


def test_a_board_without_xg_is_tuned_too():
    live = Live()
    live.module.has_xg = False
    live.send(scale(10), dump(NINETEEN))
    assert live.faults == [] and live.ask("F0 7E 7F 08 00 00 F7") == dump(NINETEEN)


def test_any_tuning_message_is_taken_or_refused_and_notes_go_on():
    live = Live(mode=XG)

    @given(st.booleans(), st.integers(0, 10), st.lists(st.integers(0, 127), max_size=32), st.integers(0, 127))
    def check(real_time, kind, data, key):
        live.send([0xF0, 0x7E + real_time, 0x7F, 8, kind, *data, 0xF7], [0x90, key, 100])
        assert live.held_keys() == [key]
        live.ask([0x80, key, 0])

    check()
