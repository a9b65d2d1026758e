"""6-operator voices under a player's hands: function settings, both modes, and the pool that both kinds share."""

import numpy as np
import pytest

from picoreed import kernels
from picoreed.dsp.layout import BLOCK_MICROS, Core, VoiceByte
from picoreed.memory.packing import pack_fields
from picoreed.memory.settings_format import Setting
from picoreed.memory.six_op_format import INIT_SIX_FUNCTIONS, SIX_VOICE_PLAN, SIX_VOICE_SIZE
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.six_op_voices import make_six_op_patch
from picoreed.memory.voice_format import Patch
from picoreed_tools.bench.six_op import busy_voice, six_voice
from support.measure import centroid, cents, decibels, envelope, first_time, frequency, level, pitch_track
from support.rig import FULL_VOICE, RATE, SINE, WT11, XG, note, voice
from support.six_op import functions, hear, holding, play_six, put_patch

CONTROLLERS = {"wheel": [0xB0, 1], "breath": [0xB0, 2], "foot": [0xB0, 4], "pressure": [0xD0]}
VIBRATO, TREMOLO, EG_BIAS = 1, 2, 4
LEVEL_99 = decibels(FULL_VOICE) - 5.6  # in algorithm 1
BREATHY = six_voice(op1_tremolo=3)
BRIGHT = six_voice(op2_level=68, op2_coarse=3)
both_modes = pytest.mark.parametrize("mode", [WT11, XG])


def aimed(targets, amount, *controllers):
    return functions(
        **{f"{each}_range": amount for each in controllers}, **{f"{each}_targets": targets for each in controllers}
    )


def levels_after(live, messages):
    return np.array([level(hear(live, 0.2, message).left(0.12)) for message in messages])


def patch_of(*arguments):
    patch = bytearray(b"\xff" * ANY_PATCH_SIZE)
    make_six_op_patch(*arguments, patch)
    return patch


def test_a_packed_voice_makes_the_same_patch_as_an_unpacked_one_and_both_are_clamped():
    packed, unpacked = bytearray(128), six_voice(op3_detune=15, op6_rate1=127, transpose=60, lfo_wave=7, op1_fine=100)
    pack_fields(SIX_VOICE_PLAN, unpacked, packed, SIX_VOICE_SIZE)
    in_range = six_voice(op3_detune=14, op6_rate1=99, transpose=48, lfo_wave=5, op1_fine=99)
    assert patch_of(packed, functions()) == patch_of(unpacked, functions()) == patch_of(in_range, functions())
    assert patch_of(packed, functions())[Patch.NAME0 : Patch.NAME9 + 1] == b"INIT VOICE"


@pytest.mark.parametrize("sizes", [(127, 14, ANY_PATCH_SIZE), (128, 13, ANY_PATCH_SIZE), (128, 14, ANY_PATCH_SIZE - 1)])
def test_a_buffer_that_is_too_short_is_refused(sizes):
    with pytest.raises(ValueError, match="too short"):
        make_six_op_patch(*map(bytearray, sizes))


def test_a_dx7ii_s_additions_give_the_same_fields_as_the_function_settings():
    amem = bytes(
        [63, 9, 9, 9, 5, 1 | 2 | 7 << 2, 3 | 16, 1 | 5 << 1, 40, 11, 0, 11, 0, 22, 0, 0, 0, 33, 33, 50, 44, 44, 44, 50]
    )
    settings = bytes([1, 7, 3, 1, 1, 40, 11, 5, 22, 2, 33, 6, 44, 7])
    assert patch_of(BRIGHT, amem + bytes([99] * 11)) == patch_of(BRIGHT, settings)


@both_modes
@pytest.mark.parametrize("controller", CONTROLLERS)
def test_eg_bias_takes_level_away_until_the_controller_rises(controller, mode):
    live = holding(BREATHY, aimed(EG_BIAS, 99, controller), mode)
    live.send("90 45 64")
    heard = levels_after(live, [[*CONTROLLERS[controller], value] for value in (0, 32, 64, 96, 127)])
    assert heard - heard[-1] == pytest.approx([-48, -12, -6, -2.4, 0], abs=0.5)


def test_controllers_with_one_target_add_up():
    live = holding(BREATHY, aimed(EG_BIAS, 99, "wheel", "breath"))
    heard = levels_after(live, ["90 45 64 B0 02 7F", "B0 02 20", "B0 01 20"])
    assert heard - heard[0] == pytest.approx([0, -12, -6], abs=0.3)


def test_with_the_first_settings_a_breath_voice_sounds_from_a_keyboard_and_follows_breath_once_it_comes():
    heard = levels_after(holding(BREATHY, INIT_SIX_FUNCTIONS), ["90 45 64", "B0 02 40"])
    assert heard - LEVEL_99 == pytest.approx([0, -6], abs=0.3)


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_a_controller_gives_vibrato_or_tremolo_without_the_lfo_s_delay(controller):
    """The square wave is low throughout. At range 50 the controller's top is 127 of 256."""
    slow = six_voice(lfo_wave=3, lfo_speed=0, lfo_delay=99, vibrato_sensitivity=7, op1_tremolo=3)
    for targets, pitch, loss in ((VIBRATO, -1200 * 127 / 256 * 255 / 256, 0), (TREMOLO, 0, 6)):
        take = play_six(slow, 0.2, [*CONTROLLERS[controller], 127], "90 45 64", settings=aimed(targets, 50, controller))
        assert cents(frequency(take.left(0.1)), 440) == pytest.approx(pitch, abs=2)
        assert level(take.left(0.1)) == pytest.approx(LEVEL_99 - loss, abs=0.2)


@pytest.mark.parametrize(
    ("settings", "bend", "semitones"),
    [
        ({}, 0, -2),
        ({"bend_range": 12}, 96, 6),
        ({"bend_step": 5}, 127, 10),
        ({"bend_step": 5}, 30, -5),
        ({"bend_step": 1}, 0, -12),
    ],
)
def test_bend(settings, bend, semitones):
    take = play_six(six_voice(), 0.2, [0xE0, 0, bend], "90 45 64", settings=functions(**settings))
    assert cents(frequency(take.left(0.1)), 440) == pytest.approx(100 * semitones, abs=1)


@both_modes
def test_in_mono_a_legato_note_moves_the_pitch_and_restarts_nothing(mode):
    live = holding(six_voice(op1_rate2=30, op1_level2=0), functions(mono=1), mode)
    take = hear(live, 0.9, "90 45 64", (0.3, "90 4C 64"), (0.6, "80 4C 00"))
    thirds = [take.left(start + 0.1, start + 0.3) for start in (0, 0.3, 0.6)]
    assert [frequency(each) for each in thirds] == pytest.approx([440, 659.26, 440], abs=0.2)
    assert np.diff([level(each) for each in thirds]) == pytest.approx([-0.3 * 7.89] * 2, abs=0.1)


def glide(first_length, **settings):
    events = *note(0, first_length, key=69), (0.2, "90 51 64")
    take = play_six(six_voice(), 1.2, *events, settings=functions(portamento_time=60, **settings))
    return pitch_track(take.left(0.21))[:-2400]


@pytest.mark.parametrize(
    ("settings", "first_length", "glides"),
    [
        ({}, 0.1, True),
        ({"mono": 1}, 0.1, False),
        ({"mono": 1}, 0.3, True),
        ({"mono": 1, "full_time_portamento": 1}, 0.1, True),
    ],
)
def test_portamento_slows_with_each_minor_third(settings, first_length, glides):
    """Time 60 is 26 of 4,096ths of an octave a move, 187 times a second."""
    seconds = sum(1024 / (26 * 187 * factor) for factor in (4, 3, 2, 1))
    arrival = 0.01 + first_time(np.abs(glide(first_length, **settings) - 81) < 0.05)
    assert arrival == pytest.approx(seconds if glides else 0.01, abs=0.015)


def test_glissando_sounds_whole_semitones_at_a_steady_pace():
    track = glide(0.1, glissando=1)[: round(0.26 * RATE)]
    assert np.mean(np.abs(track - np.round(track)) < 0.1) > 0.85
    assert np.polyfit(np.arange(len(track)) / RATE, track, 1)[0] == pytest.approx(12 * 3 * 26 * 187 / 4096, rel=0.03)


def test_an_edit_reaches_a_held_note_and_a_voice_of_the_other_kind_ends_it():
    live = holding(six_voice())
    hear(live, 0.1, "90 45 64")
    put_patch(live, six_voice(op1_coarse=2))
    assert frequency(hear(live, 0.2).left(0.05)) == pytest.approx(880, abs=0.2)
    assert level(hear(live, 0.3, voice(SINE)).left(0.2)) < -80
    assert frequency(hear(live, 0.2, "90 39 7F").left(0.05)) == pytest.approx(220, abs=0.2)


@both_modes
def test_the_setting_makes_any_voice_follow_breath(mode):
    live = holding(BRIGHT, mode=mode)
    live.module.settings[Setting.BREATH_FOLLOW] = 1
    put_patch(live, six_voice(op2_level=70, tremolo_depth=99))
    full, soft = (hear(live, 0.3, message).left(0.1) for message in ("B0 02 7F 90 45 64", "B0 02 20"))
    assert level(soft) - level(full) == pytest.approx(-12, abs=1.5)
    assert centroid(soft) < 0.95 * centroid(full)
    assert level(full[:2400]) == pytest.approx(level(full[4800:7200]), abs=0.2)  # it has gained no tremolo


@both_modes
def test_tunings_and_mpe_move_the_pitch(mode):
    live = holding(six_voice(), mode=mode)
    retuned = hear(live, 0.2, "90 45 64", (0.02, "F0 7F 7F 08 02 00 01 45 46 40 00 F7"))
    assert cents(frequency(retuned.left(0.1)), 440) == pytest.approx(150, abs=0.5)
    bent = hear(live, 0.2, "B0 78 00 65 00 64 06 06 02", "E1 00 50 91 39 64")
    assert frequency(bent.left(0.1)) == pytest.approx(440, abs=0.2)
    assert level(hear(live, 0.2, "D1 00").left(0.1)) - level(bent.left(0.1)) == pytest.approx(-12, abs=0.3)


def in_xg(setting, sound=BRIGHT, length=0.3, seconds=0.3):
    return play_six(sound, seconds, setting, *note(0, length), mode=XG)


def test_xg_s_volume_expression_pan_and_sends():
    plain = level(in_xg("").left(0.1))
    for controller in (7, 11):
        assert level(in_xg([0xB0, controller, 64]).left(0.1)) - plain == pytest.approx(40 * np.log10(64 / 127), abs=0.2)
    panned = in_xg("B0 0A 00")
    assert (level(panned.left(0.1)) - plain, level(panned.right(0.1)) < -90) == (pytest.approx(3, abs=0.1), True)
    dry, wet = (level(in_xg([0xB0, 91, send], seconds=0.7).left(0.5)) for send in (0, 127))
    assert dry < -80 < -50 < wet


def test_xg_s_sound_controllers():
    dark, plain, bright = (centroid(in_xg([0xB0, 74, value]).left(0.1)) for value in (30, 64, 100))
    assert 1.1 * dark < plain < bright / 1.1
    slow = six_voice(op1_rate1=60, op1_rate4=60)
    times = []
    for value in (64, 85):  # 21 steps are four times as long
        sound = envelope(in_xg([0xB0, 72, value, 73, value], slow, 0.4, 1).left())
        half = sound[18000] / 2
        times.append(np.array([first_time(sound > half), first_time(sound[19200:] < half / 8)]))
    assert times[1] / times[0] == pytest.approx([4, 4], rel=0.08)
    assert level(in_xg("B0 43 7F", six_voice()).left(0.1)) - level(in_xg("", six_voice()).left(0.1)) < -3
    assert np.ptp(pitch_track(in_xg("B0 01 7F", six_voice()).left())[2400:-2400]) == pytest.approx(0.94, abs=0.1)
    detuned = in_xg("F0 43 10 4C 08 00 09 0B 02 F7", six_voice())
    assert frequency(detuned.left(0.1)) == pytest.approx(445, abs=0.1)


def operators(live):
    return sorted(each[VoiceByte.OPERATORS] for each in live.sounding_voices())


def chord(channel, count, lowest=30):
    return b"".join(bytes([0x90 + channel, lowest + key, 100]) for key in range(count))


def crowded():
    """Channel 1 has a 6-operator voice, and channel 2 a 4-operator one of one layer."""
    live = holding(busy_voice(0), mode=XG, voices=48)
    live.send("C1 49")
    return live


@pytest.mark.parametrize(("six", "four", "sounding"), [(40, 0, 32), (16, 24, 40), (2, 45, 47)])
def test_three_4_operator_voices_cost_as_much_as_two_6_operator_ones(six, four, sounding):
    live = crowded()
    hear(live, 0.05, chord(0, six), chord(1, four))
    assert (len(operators(live)), sum(operators(live))) == (sounding, 192)


def test_a_6_operator_note_steals_as_many_voices_as_it_needs():
    live = crowded()
    hear(live, 0.05, chord(1, 48))
    hear(live, 0.05, chord(0, 1))
    assert operators(live) == [4] * 46 + [6]
    hear(live, 0.05, chord(0, 1, 31))
    assert operators(live) == [4] * 45 + [6] * 2


def test_a_burst_of_stealing_never_costs_more_than_the_spare_slots_allow():
    live = crowded()
    hear(live, 0.05, chord(0, 32))
    hear(live, 1 / 750, chord(0, 20, 70))
    assert 192 < live.module.core[Core.SOUNDING_OPERATORS] <= 4 * (48 + 5) + 2


def test_overload_sheds_by_cost_and_one_voice_always_sounds():
    live = crowded()
    hear(live, 0.05, chord(0, 32))
    kernels.govern(live.module.core, BLOCK_MICROS * 85 // 100 * 2)
    assert (len(operators(live)), live.module.core[Core.VOICE_LIMIT]) == (16, 24)
    smallest = holding(six_voice(), voices=1)
    assert frequency(hear(smallest, 0.2, "90 39 64 90 45 64").left(0.1)) == pytest.approx(440, abs=0.2)
