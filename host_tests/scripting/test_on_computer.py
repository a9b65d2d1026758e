"""Scripts and the examples, on the computer's module."""

import wave
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest

from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed.memory.voice_format import Patch
from picoreed.scripting.runner import Running
from picoreed_tools.cli import main
from picoreed_tools.engine import scripts
from picoreed_tools.engine.host import Host
from picoreed_tools.script_file import ScriptFile, read_script, running_script
from picoreed_tools.sysex import own

EXAMPLES = Path(__file__).parents[2] / "examples"
OCTAVES = """
@script.on_message(channel=1)
def octaves(status, first, second):
    script.play(status, first, second)
    if status & 0xE0 == 0x80:
        script.play(status, first + 12, second)
"""


@contextmanager
def scripted(code, mode=XG_MODE, before=b""):
    """A Host whose `notes` gains the time and key of each Note On that the script plays."""
    is_file = isinstance(code, Path)
    file = read_script(code) if is_file else ScriptFile(Path("mine.py"), "from picoreed import script" + code)
    with closing(Host(mode, None)) as host:
        host.feed(before)
        with running_script(host, file):
            host.notes, port = [], Running.runner.port
            play = port.play

            def noting(status, first, second):
                host.notes += [(host.seconds, first)] * (status & 0xF0 == 0x90)
                play(status, first, second)

            port.play = noting
            yield host


def after(host, data, seconds=0.02):
    host.feed(bytes.fromhex(data))
    host.advance(host.blocks_until(host.seconds + seconds))
    return host.sounding()


def test_a_script_takes_its_channel_and_no_other():
    with scripted(OCTAVES, before=bytes.fromhex("C0 4F C1 4F")) as host:
        assert [after(host, data) for data in ("90 3C 40", "91 3C 40", "90 7F 40")] == [2, 3, 4]  # no key 139
        assert after(host, "90 3C 00 7F 00 81 3C 00", 2) == 0
        assert host.reports == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 // 0", "ZeroDivisionError"),
        ("while True: pass", "it took too long"),
        ("script.choose('Kazoo')", "no sound named Kazoo"),
        ("script.set_parameter('op5_level', 1)", "no parameter named op5_level"),
        ("script.play(0xF0, 1)", "from 0x80 to 0xEF"),
    ],
)
def test_a_fault_is_placed_and_ends_the_scripts_notes_but_not_the_music(monkeypatch, line, cause):
    monkeypatch.setattr(scripts, "HANG_SECONDS", 0.2)
    code = OCTAVES + f"    script.send(status, first, second)\n    if first == 1:\n        {line}\n"
    with scripted(code, before=bytes.fromhex("C0 4F C1 4F")) as host:
        assert after(host, "90 3C 40 91 3C 40") == 3
        assert after(host, "90 01 40", 2) == 1
        assert after(host, "90 3C 40") == 2
        ((_, fault),) = host.reports
        assert fault.startswith("script stopped: mine.py, line 9: ") and cause in fault
        assert host.midi_out == bytes.fromhex("90 3C 40 90 01 40 B0 40 00 B0 42 00 B0 7B 00")


def test_sounds_and_parameters_go_by_name():
    voice = bytearray(128)
    voice[57:67] = b"My Oboe   "
    bank = b"".join(own.bank_messages(3, b"Mine".ljust(16), bytes(128) * 4 + bytes(voice) * 28))
    with scripted("\nscript.choose('horn choir')") as host:
        assert (host.module.mode_number, host.module.wt11.selected()) == (WT11_MODE, 64 + 24)  # B25
    with scripted("\nscript.choose('BrassSectn', channel=2)", WT11_MODE) as host:
        assert host.module.mode_number == XG_MODE
        assert host.module.wt11.last_program == 61
    code = (
        "\nscript.choose('my oboe', bank=3)\nscript.set_parameter('feedback', 99)\nscript.set_parameter('op2_wave', 5)"
    )
    with scripted(code + "\nscript.set_parameter('effect_balance', 12)", WT11_MODE, bank) as host:
        memory = host.module.wt11
        assert (memory.library_bank(), memory.lead_voice_number(), host.reports) == (3, 4, [])
        assert (memory.voice[Patch.FEEDBACK], memory.voice[Patch.OP2_WAVE], memory.performance[110 + 17]) == (7, 5, 12)


def test_a_six_operator_voice_is_edited_by_name():
    code = "\nscript.set_parameter('dx7_feedback', 3)\nscript.set_parameter('dx7_op6_level', 200)"
    with scripted(code, WT11_MODE, bytes.fromhex("B0 00 3E C0 00")) as host:
        voice = host.module.wt11.six_op.voice
        assert (voice[135], voice[16], host.reports) == (3, 99, [])  # the DX7's parameter numbers


def test_the_manuals_recipe_runs(tmp_path):
    page = (EXAMPLES.parent / "docs" / "scripts.md").read_text(encoding="utf-8")
    (tmp_path / "octaves.py").write_text(page.split("```python")[1].split("```")[0])
    with scripted(tmp_path / "octaves.py") as host:
        assert after(host, "90 3C 40") >= 2
        assert [key for _, key in host.notes] == [60, 72]


def test_the_arpeggiator_keeps_its_own_tempo_until_a_clock_comes():
    with scripted(EXAMPLES / "arpeggiator.py") as host:
        after(host, "90 40 50 3C 50", 0.7)
        times, keys = zip(*host.notes[:5], strict=True)
        assert keys == (60, 64, 72, 76, 60)
        assert np.diff(times) == pytest.approx(0.125, abs=0.002)
        after(host, "FA")
        host.notes, start = [], host.seconds
        for _ in range(24):
            after(host, "F8", 0.04)
        assert [time - start for time, _ in host.notes] == pytest.approx([0, 0.24, 0.48, 0.72], abs=0.002)
        assert after(host, "80 40 00 3C 00 FC", 3) == 0


def test_the_harmony_stays_in_key_and_the_pedal_holds_it():
    with scripted(EXAMPLES / "harmony.py") as host:
        one = after(host, "B0 02 60 90 48 64")  # C
        after(host, "90 4A 64 80 48 00 B0 40 7F 90 4C 64 80 4A 00")  # slurred to D, and with the pedal on to E
        assert [key for _, key in host.notes] == [72, 69, 64, 74, 71, 65, 76]
        assert one >= 3 and after(host, "80 4C 00", 2) == one * 2 // 3
        assert after(host, "B0 40 00", 2) == 0


def test_the_sequencer_does_not_drift_and_sends_its_clock():
    with scripted(EXAMPLES / "sequencer.py") as host:
        after(host, "90 3E 40", 20.01)
        assert [key for _, key in host.notes[:4]] == [38, 50, 38, 45]
        assert host.notes[-1][0] == pytest.approx(20, abs=0.002) and len(host.notes) == 111
        assert host.midi_out == b"\xfa" + b"\xf8" * (40 * 24 + 1)


def test_render_runs_a_script_and_tells_of_its_faults(tmp_path, capsys):
    def render(code, encoding="utf-8"):
        (tmp_path / "mine.py").write_text(code, encoding, newline="\r\n")
        return main(
            ["render", "--script", str(tmp_path / "mine.py"), "--seconds", "1", "-o", str(tmp_path / "out.wav")]
        )

    assert render((EXAMPLES / "sequencer.py").read_text() + "print('für', 2)", "utf-16") == 0
    assert "für 2" in capsys.readouterr().err
    with wave.open(str(tmp_path / "out.wav")) as sound:
        assert np.frombuffer(sound.readframes(48_000), np.int16).std() > 300
    assert render("\nimport machine") == 1
    assert "mine.py, line 2: ModuleNotFoundError" in capsys.readouterr().err
    assert render("\n\ndef") == 1
    assert "mine.py, line 3: SyntaxError" in capsys.readouterr().err
    assert render("#" * 20_000) == 1
    assert "at most 16384 bytes" in capsys.readouterr().err
