"""The host's quicker ways must give the samples of the plain ones."""

import io

import numpy as np

from picoreed import kernels
from picoreed.dsp.layout import FRAMES, PCM_LEFT, PCM_RIGHT
from picoreed.dsp.tables import TABLES
from picoreed_tools.inputs.wire import PortChoice
from picoreed_tools.render import render
from support.rig import XG, Live

# Variation: distortion, as an insertion in part 1. Insertion 1: chorus, in part 2.
INSERTIONS = ["F0 43 10 4C 02 01 40 49 00 F7", "F0 43 10 4C 02 01 5A 00 F7", "F0 43 10 4C 02 01 5B 00 F7"]
INSERTIONS += ["F0 43 10 4C 03 00 00 41 00 F7", "F0 43 10 4C 03 00 0C 01 F7"]
WHEEL_MOVES_VARIATION = "F0 43 10 4C 02 01 5C 7F F7"


def test_feedback_and_noise_of_many_parts_share_loops_without_changing_a_sample():
    paired, plain, words = Live(mode=XG), Live(mode=XG), bytearray(4 * FRAMES)
    notes = [f"C{part:X} {11 * part:02X} 9{part:X} {48 + part:02X} 64" for part in range(9)]
    drums = [f"99 {key:02X} 64" for key in (49, 38, 46, 57, 52, 55, 39)]  # an odd and an even number in turn
    for data in INSERTIONS + notes + drums:
        paired.send(data)
        plain.send(data)
        for _ in range(8):
            plain.keep_time()
            plain.kernels[kernels.render_block](plain.module.core, TABLES, words)
            expected = np.frombuffer(words, "<i2").reshape(-1, 2)[:, [PCM_LEFT, PCM_RIGHT]] / 32768
            assert np.array_equal(paired.listen(1), expected)
    assert expected.max() > 0.02


def test_a_controller_moves_an_effect_at_the_same_time_in_a_run_of_cues_on_any_port(monkeypatch):
    def sound(port, setup):
        events = [(0, PortChoice(port)), *((0, bytes.fromhex(data)) for data in setup), (0.1, b"\x90\x40\x50")]
        for step in range(120):
            events += [(0.1 + step * 0.0031, bytes([0xB0, 1, step])), (0.102 + step * 0.0031, bytes([0xB1, 7, step]))]
        render([*events, (0.5, b"\x80\x40\x00")], file := io.BytesIO(), XG, ports=2)
        return file.getvalue()

    moved = [*INSERTIONS, WHEEL_MOVES_VARIATION]
    quick = [sound(port, moved) for port in range(2)]
    assert sound(1, INSERTIONS) != quick[1]
    monkeypatch.setattr("picoreed_tools.engine.cues.Cues.add", lambda *_: False)
    assert quick == [sound(port, moved) for port in range(2)]
