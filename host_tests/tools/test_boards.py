import pytest

from picoreed_tools.boards import load_board
from picoreed_tools.errors import UserError

MIDI = "[midi]\nin = 5\nout = 4\n"
I2S = '[audio]\noutput = "i2s"\ndata = 9\nbit_clock = 10\nword_clock = 11\n'
PWM = '[audio]\noutput = "pwm"\nleft = 18\nright = 19\n'
GOOD = MIDI + I2S
DISPLAY = "[display]\nsda = 2\nscl = 3\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "mine.toml"
        path.write_bytes(text.encode(encoding))
        return load_board(str(path))

    return load


MISTAKES = [
    (GOOD + "[[knobs]]\npin = 22\ncontroller = 7", "knobs[1].pin is 22, but must be one of 26, 27, 28"),
    (GOOD + "[[knobs]]\npin = 28", "knobs[1].controller is missing"),
    (GOOD + "[[knobs]]\npin = 28\nkind = 'pedal'\nlow = nan", "knobs[1].low is nan, but must be from 0 to 100"),
    (GOOD + "[[knobs]]\npin = 28\nkind = 'pedal'\nlow = 96", "must be at least 5 apart"),
    (GOOD + "[switches]\npin = 14", "headed [[switches]]"),
    (GOOD + "[[switches]]\npin = 14\n[[switches]]\npin = 14", "switches[2].pin is GP14, which switches[1].pin"),
    ("voice = 8\n" + GOOD, "unknown key 'voice'; did you mean voices?"),
    (GOOD + "zzz = 1", "unknown key 'audio.zzz'; the keys here are output,"),
    (GOOD + "[buttons]\nstor = 2", "unknown key 'buttons.stor'; did you mean store?"),
    (GOOD + "left = 18", "unknown key 'audio.left'"),
    (MIDI + PWM + "data = 9", "unknown key 'audio.data'"),
    (I2S, "midi.in is missing"),
    (MIDI, "audio.output is missing"),
    (GOOD.replace("data = 9", ""), "audio.data is missing"),
    (GOOD + "[display]", "display.sda is missing"),
    ("midi = 5\n" + I2S, "midi must be a section"),
    ("name = 7\n" + GOOD, "name must be text"),
    ('target = "ESP32"\n' + GOOD, "target is 'ESP32', but must be one of 'RPI_PICO',"),
    ("clock_mhz = 250\n" + GOOD, "clock_mhz is 250"),
    ('target = "RPI_PICO2"\nclock_mhz = 200\n' + GOOD, "clock_mhz is 200, but must be one of 125, 150"),
    ("voices = 0\n" + GOOD, "voices is 0, but must be 1 to"),
    ("voices = 1000\n" + GOOD, "voices is 1000"),
    ("voices = true\n" + GOOD, "voices is True"),
    ("voices = 8.0\n" + GOOD, "voices is 8.0"),
    ('voices = "8"\n' + GOOD, "voices is '8'"),
    ("xg = 1\n" + GOOD, "xg is 1, but must be true or false"),
    ('usb_midi = "no"\n' + GOOD, "usb_midi is 'no'"),
    ("led = 24\n" + GOOD, "led is 24"),
    ('target = "RPI_PICO_W"\n' + GOOD + "enable = [23]", "audio.enable is 23"),
    ("repl_pin = [15]\n" + GOOD, "repl_pin is [15]"),
    ("repl_pin = 9\n" + GOOD, "repl_pin is GP9, which audio.data already uses"),
    (GOOD + "[buttons]\ndec = 2\ninc = 2", "buttons.inc is GP2, which buttons.dec already uses"),
    (GOOD.replace("in = 5", "in = 6"), "midi.in is 6, but must be one of 1, 5, 9, 13, 17, 21"),
    (GOOD.replace("out = 4", "out = 0"), "midi.out is 0, but must be one of 4, 8, 20"),
    (GOOD.replace("i2s", "spdif"), "audio.output is 'spdif'"),
    (GOOD.replace("= 10", "= 28"), "audio.bit_clock is 28"),
    (GOOD.replace("= 11", "= 12"), "audio.word_clock is 12, but must be 11"),
    (MIDI + PWM.replace("18", "17"), "audio.left is 17"),
    (MIDI + PWM.replace("19", "20"), "audio.right is 20, but must be 19"),
    (GOOD + "enable = 22", "audio.enable must be a list"),
    (GOOD + "enable = [4]", "audio.enable is GP4, which midi.out already uses"),
    (GOOD + DISPLAY.replace("2", "1"), "display.sda is 1"),
    (GOOD + DISPLAY.replace("3", "1"), "display.scl is 1"),
    (GOOD + DISPLAY + "address = 0x78", "display.address is 120, but must be 0x3C or 0x3D"),
    (GOOD + DISPLAY + "height = 48", "display.height is 48"),
    (GOOD + '"\\u001b[2J\\n" = 1', r"unknown key 'audio.\x1b[2J\n'"),
    (MIDI + "[audio]\noutput = i2s\n", "line 5"),
    (GOOD + "#" * 65536, "larger than 65536 bytes"),
    ("voices = " + "9" * 5000, "not a board file"),
    ("voices = " + "[" * 5000, "not a board file"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_a_mistake_is_named_in_one_line(load, text, message):
    with pytest.raises(UserError) as caught:
        load(text)
    assert "mine.toml: " in str(caught.value)
    assert message in str(caught.value)
    assert str(caught.value).isprintable()


def test_an_unknown_board_lists_the_known_ones():
    with pytest.raises(UserError, match=r"no board or file named 'pico-pmw'; the boards are .*pico-pwm"):
        load_board("pico-pmw")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_is_read(load, encoding):
    assert load(("# für mich\n" + GOOD).replace("\n", "\r\n"), encoding) == load(GOOD)


def test_the_uart_and_the_i2c_bus_follow_from_the_pins(load):
    first = load("[midi]\nin = 13\nout = 0\n" + I2S + "[display]\nsda = 4\nscl = 17")
    second = load(GOOD + DISPLAY)
    assert (first["midi"]["uart"], first["display"]["i2c"]) == (0, 0)
    assert (second["midi"]["uart"], second["display"]["i2c"]) == (1, 1)


def test_defaults_follow_the_target(load):
    assert load('target = "RPI_PICO2"\n' + GOOD)["clock_mhz"] == 150
    assert load('target = "RPI_PICO_W"\n' + GOOD)["led"] == "LED"
