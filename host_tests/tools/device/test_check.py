"""`picoreed check` and `play --port`, on the emulated Pico."""

import mido
import numpy as np
import pytest

from picoreed_tools.cli import main
from picoreed_tools.commands import check, on_board
from picoreed_tools.device import checks, playing
from picoreed_tools.emulator.display import Ssd1306
from support.wired import levels, plug_in, wired_pico

pytestmark = pytest.mark.pico

PARTS = """
[display]
sda = 0
scl = 1
[buttons]
util = 2
power = 3
[[switches]]
pin = 14
[[knobs]]
pin = 26
kind = "pedal"
"""


class Builder:
    """Answers from what the Pico does, and works the controls when told to."""

    def __init__(self, pico, is_wired):
        self.pico, self.is_wired = pico, is_wired
        self.plans, self.tones, self.asked_at, self.looped = [], [], pico.now, None

    def choose(self, question, *answers):
        since, self.asked_at = self.asked_at, self.pico.now
        if question.startswith("Where"):
            left, right = levels(self.pico, since).tolist()
            self.tones.append(max(left, right))
            return "nowhere" if not self.is_wired else "left" if left > 30 * right else "right" * (right > 30 * left)
        self.looped = len(self.pico.midi_out) if question.startswith("MIDI OUT") and self.is_wired else None
        return "yes"

    def tell(self, text):
        print(text)
        pico, steps = self.pico, []
        if "notes" in text and self.is_wired:
            steps = [lambda: pico.midi_in.send(bytes.fromhex("91 3C 40 3E 40 40 40 B1 78 00"))]
        elif text.startswith("Press"):
            pin = 14 if "switch" in text else 2 if "UTIL" in text and self.is_wired else 3
            steps = [lambda: pico.drive(pin, pin == 14), lambda: pico.drive(pin, pin != 14)] * (
                self.is_wired or "UTIL" in text
            )
        elif "pedal" in text and self.is_wired:
            steps = [lambda: pico.adc.set(26, 0.2), lambda: pico.adc.set(26, 0.8)]
        self.plans += [(pico.now + 0.02 + 0.07 * index, step) for index, step in enumerate(steps)]

    def act(self):
        if self.plans and self.plans[0][0] < self.pico.now:
            self.plans.pop(0)[1]()
        if self.looped is not None and self.looped < len(self.pico.midi_out):
            self.pico.midi_in.send(self.pico.midi_out.data[self.looped :])
            self.looped = len(self.pico.midi_out)


def checked(uf2, tmp_path, monkeypatch, capsys, is_wired):
    def fit(pico):
        Ssd1306(pico).plug(is_wired)
        pico.drive(5, True)
        pico.drive(14, False)  # a pedal that is normally closed
        pico.adc.set(26, 0.2 * is_wired)

    pico = wired_pico(uf2, tmp_path, PARTS, before=fit)
    builder = Builder(pico, is_wired)
    plug_in(monkeypatch, pico, checks, playing, each_step=builder.act)
    monkeypatch.setattr(check, "_Terminal", lambda: builder)
    for name, value in {"WAIT_SECONDS": 0.3, "LOOP_SECONDS": 0.1, "TONE_SECONDS": 0.1, "STILL_POLLS": 2}.items():
        monkeypatch.setattr(checks, name, value)
    monkeypatch.setattr(playing, "_LEAD_MS", 10)
    status = main(["check", "--port", "pico"])
    printed, report, _ = capsys.readouterr().out.split("```")
    return status, printed, report.splitlines(), builder


def test_a_good_build_passes_and_plays_on_as_it_was(uf2, tmp_path, monkeypatch, capsys):
    status, printed, report, builder = checked(uf2, tmp_path, monkeypatch, capsys, True)
    assert [line.split(": ")[1].split(";")[0] for line in report[3:11]] == ["good"] * 8
    assert status == 0 and "Channel 2: Note On 62 64" in printed
    assert "Switch for CC64: good; normally closed" in report
    assert any("low = 2" in line and "high = 7" in line for line in report)
    assert all(0.002 < level < 0.05 for level in builder.tones)
    assert "Mode             WT11" in report and "Last fault       none" in report


def test_each_failure_names_its_wire(uf2, tmp_path, monkeypatch, capsys):
    status, _, report, _ = checked(uf2, tmp_path, monkeypatch, capsys, False)
    wires = ["BCK to GP10 (pin 14)", "GP5 (pin 7)", "GP4 (pin 6)", "SDA to GP0 (pin 1)", "GP3 (pin 5) changed instead"]
    wires += ["GP3 (pin 5) and to ground", "GP14 (pin 19)", "3V3 (pin 36)"]
    assert status == 1
    assert [
        line for wire, line in zip(wires, report[3:11], strict=True) if not ("FAILED" in line and wire in line)
    ] == []


def test_a_song_plays_on_the_board_in_time_and_leaves_its_sound_as_it_was(uf2, tmp_path, monkeypatch, capsys):
    def note_level():
        start = pico.midi_in.send(b"\x90\x45\x64")
        pico.run(0.1)
        level = levels(pico, start + 0.05)
        pico.midi_in.send(b"\x80\x45\x00\xb0\x78\x00")
        pico.run(0.07)
        return level

    pico = wired_pico(uf2, tmp_path)
    before = note_level()
    track = mido.MidiTrack(
        [mido.Message("sysex", data=b"\x7d\x70\x72\x01"), mido.Message("program_change", program=40)]
    )
    track += [mido.Message("control_change", control=2, value=50), mido.Message("control_change", control=11, value=50)]
    for _ in range(8):  # a tick is 1 ms
        track.append(mido.Message("note_on", note=69, velocity=100, time=40))
        track += [mido.Message("control_change", control=1, value=0, time=1)] * 30
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(tmp_path / "song.mid")
    plug_in(monkeypatch, pico, playing)
    monkeypatch.setattr(on_board, "_TAIL_SECONDS", 0)
    edges, start = pico.watch(25), pico.now
    assert main(["play", str(tmp_path / "song.mid"), "--port", "pico", "--mode", "wt11"]) == 0
    assert "`picoreed load`" in capsys.readouterr().err
    assert levels(pico, start).min() > 0.002
    assert edges[-1].time - edges[0].time == pytest.approx(8 * 0.07, abs=0.07)
    pico.run(0.3)
    assert 20 * np.log10(note_level() / before) == pytest.approx(0, abs=1)
