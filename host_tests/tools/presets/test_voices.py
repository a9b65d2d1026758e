"""Expected bytes come from the WT11's VMEM chart: operator blocks start at 0 (OP4), 10 (OP2), 20 (OP3) and 30 (OP1)."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.presets import parse_voice
from picoreed_tools.presets.syntax import quote

SILENT_OPERATOR = [31, 31, 0, 15, 15, 0, 0, 0, 4, 3]


def test_an_empty_section_is_the_init_voice():
    common = [0, 35, 0, 0, 0, 0x62, 24, 4, 4, 0, 40, 50, 0, 0, 0, 50, 0, *b"INIT VOICE", 99, 99, 99, 50, 50, 50]
    assert parse_voice("") == bytes([*SILENT_OPERATOR * 3, 31, 31, 0, 15, 15, 0, 0, 90, 4, 3, *common]).ljust(
        128, b"\0"
    )


@pytest.mark.parametrize(
    ("text", "position", "value"),
    [
        ("algorithm = 8\nfeedback = 5\nlfo_sync = on", 40, 0b1_101_111),
        ("lfo_wave = square\ntremolo_sensitivity = 2\nvibrato_sensitivity = 3", 45, 0b011_10_01),
        ("transpose = -12", 46, 12),
        ("MONO = On", 48, 0b1100),
        ("mono = 1", 48, 0b1100),
        ("breath_pitch_bias = -1", 55, 49),
        ("pressure_pitch_bias = +50", 86, 50),
        ("pressure_pitch_bias = -50", 86, 51),
        ("pressure_pitch_bias = -1", 86, 100),
        ("op2_level = 77 # loud", 17, 77),
        ("op detune rate_scaling\n3 -3 2", 29, 0b10_000),
        ("op\ttremolo\teg_bias\tvelocity\n4\ton\t5\t2", 6, 0b1_101_010),
        ("op level\n1 -\n2 5", 37, 90),
        ("op level\n2 5\nop wave\n2 W8", 76, 0x70),
        ("noise = band_pass", 88, 2),
        ('[voice I01 "A"]\nlfo_speed = 9', 41, 9),
    ],
)
def test_values_land_in_their_bits(text, position, value):
    assert parse_voice(text)[position] == value


@pytest.mark.parametrize(
    ("text", "coarse", "mode", "fine"),
    [
        ("0.5", 0, 0, 0),
        ("1", 4, 0, 0),
        ("1.41", 5, 0, 0),
        ("2.82", 9, 0, 0),
        ("2.83", 9, 0, 0),
        ("3.14", 11, 0, 0),
        ("3.5", 10, 0, 8),
        ("15", 45, 0, 0),
        ("~99", 63, 0, 15),
        ("8Hz", 0, 0b1000, 0),
        ("255Hz", 60, 0b1000, 15),
        ("440 hz", 52, 0b1001, 12),
        ("~441.5Hz", 52, 0b1001, 13),
        ("32640Hz", 60, 0b1111, 15),
    ],
)
def test_frequencies(text, coarse, mode, fine):
    voice = parse_voice(f"op4_freq = {text}")
    assert (voice[8], voice[73], voice[74]) == (coarse, mode, fine)


@given(st.text(st.characters(max_codepoint=127), max_size=10))
def test_any_name_survives(name):
    written = quote(name.encode())
    assert written.isprintable()
    assert parse_voice(f'[voice I01 {written}]  # "remark"')[57:67] == name.encode().ljust(10)


def test_a_name_may_look_like_syntax():
    assert parse_voice(r'name = " #=]\"\\\x1b" # remark')[57:67] == b' #=]"\\\x1b   '


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        ("feedbak = 1", "did you mean feedback?"),
        ("algorithm = 0", "use 1 to 8"),
        ("lfo_wave = sine", "use saw, square, triangle or random"),
        ("op1_release = raw:0", "use 1 to 15"),
        ("op1_eg_shift = 1", "use 0"),
        ("op1_freq = 441Hz", "use 440Hz or 442Hz, or ~441Hz"),
        ("op1_freq = 1,5", "write a ratio"),
        ("op1_freq = 2\nop1_coarse = 8", "already set by op1_freq on line 2"),
        ("op level attack\n1 99", "has 2 cells and its header has 3"),
        ("op level\n5 99", "use 1 to 4"),
        ("feedback 3", "key = value"),
        ('name = "Eleven char"', "shorten it to 10"),
        ('name = "Flûte"', "only ASCII"),
        ("name = Flute", "straight quotes"),
        ('[voice I01 "12" Gtr"]', "for a quote"),
        ("feedback = \x1b[2J", r"\x1b[2J"),
        ("feedback = " + "9" * 5000, "use 0 to 7"),
    ],
)
def test_a_mistake_names_its_line_and_its_fix(text, fix):
    with pytest.raises(UserError) as error:
        parse_voice("# first line\n" + text)
    assert f"line {2 + len(text.splitlines()) - 1}: " in str(error.value)
    assert fix in str(error.value)
    assert str(error.value).isprintable()
