import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.playlist import read_source
from picoreed_tools.presets import compile_presets
from picoreed_tools.presets.reader import parse_messages
from picoreed_tools.presets.writer import write_sections
from picoreed_tools.sysex import six_op
from support import corpus


def round_trip(messages):
    return parse_messages("\n".join(write_sections(messages)), "text")


def operator_1(line):
    (dump,) = parse_messages(f"[dx7_voice]\n{line}", "text")
    return dump[6:][105:126]


def test_a_voice_and_its_function_settings():
    text = """
        [dx7_voice "Mine"]
        algorithm = 32
        lfo_wave = sine
        mono = on
        foot_targets = vibrato+eg_bias
        op  freq   detune  level  left_curve  rate2
        6   3.51   -7      70     +exp        12
    """
    dump, *changes = parse_messages(text, "text")
    assert dump[:6] == bytes.fromhex("F0 43 00 00 01 1B") and len(dump) == 163
    assert list(dump[6:27]) == [99, 12, 99, 99, 99, 99, 99, 0, 39, 0, 0, 2, 0, 0, 0, 0, 70, 0, 3, 17, 0]
    assert (dump[6 + 134], dump[6 + 142], dump[6 + 145 : -2]) == (31, 4, b"Mine      ")
    assert [each.hex(" ") for each in changes] == ["f0 43 10 08 40 01 f7", "f0 43 10 08 49 05 f7"]


@pytest.mark.parametrize(
    ("text", "stored"),
    [
        ("0.5", [0, 0, 0]),
        ("0.505", [0, 0, 1]),
        ("3", [0, 3, 0]),
        ("1.41", [0, 1, 41]),
        ("61.69", [0, 31, 99]),
        ("1Hz", [1, 0, 0]),
        ("1023Hz", [1, 3, 1]),
        ("~440Hz", [1, 2, 64]),
        ("9772Hz", [1, 3, 99]),
    ],
)
def test_frequencies(text, stored):
    assert list(operator_1(f"op1_freq = {text}")[17:20]) == stored


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[dx7_voice]\nop1_freq = 440Hz", "use 436.5Hz or 446.7Hz"),
        ("[dx7_voice 33]", "from 1 to 32"),
        ("[dx7_voice 1]\nmono = on", "a DX7 bank does not carry mono"),
        ("[dx7_voice]\nop level\n7 1", "use 1 to 6"),
        ("[voice]\nop level\n5 1", "use 1 to 4"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(UserError, match=message):
        parse_messages(text, "text")


def test_a_built_in_voice_has_its_own_function_settings(tmp_path):
    (tmp_path / "six.txt").write_text('[dx7_voice 2 "Second"]\nbend_range = 7')
    records = compile_presets(tmp_path)["six_op.bin"]
    assert len(records) == 32 * 142
    assert records[142 + 118 : 142 + 130] == b"Second    \x00\x07"


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_any_bytes_survive_the_trip_to_text(random):
    blocks = (six_op.VCED, six_op.AMEM, six_op.VMEM)
    messages = [block.message(bytes(byte & 0x7F for byte in random.randbytes(block.size)), 3) for block in blocks]
    assert round_trip(messages) == messages


@pytest.mark.parametrize("path", corpus.each("dx7/*/*.SYX"))
def test_real_files_survive_the_trip_to_text(path):
    messages = list(read_source(path).sysex())
    assert round_trip(messages) == messages
