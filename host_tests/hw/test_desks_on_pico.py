"""Backups arriving at the emulated Pico while notes sound. The tests share one boot; `-s` prints their figures."""

import ast

import numpy as np
import pytest

from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files, write_files
from picoreed_tools.emulator.pico import Pico
from support import desks
from support.desks import call_01v, change_01v, fx770_program, record_01v96, request_for
from support.front_panel import INC, UTIL, Front, remote
from support.rig import SINE, Live, voice

pytestmark = pytest.mark.pico

RING_BYTES = 4096
HEAP_FLOOR = 24 * 1024
PROGRAMS = [fx770_program(number) for number in range(29)]
OLD_TABLE = record_01v96("C", 256, 560, 200, seed=1)
NEW_TABLE = OLD_TABLE[:1] + record_01v96("C", 256, 560, 200)[1:]


@pytest.fixture(scope="module")
def pico(uf2):
    """It holds earlier backups, and a chord is sounding. Its clock is the slowest that a board may have."""
    earlier = Live()
    earlier.send(*desks.fx770_all_bulk(seed=1), *OLD_TABLE, change_01v(12, 0xA4), call_01v(0x10, 5, 0x7F))
    earlier.send(change_01v(12, 7))
    earlier.module.store.flush()
    state = {f"state/{file.parent.name}/{file.name}": file.read_bytes() for file in earlier.state.glob("*/*")}
    pico = Pico(uf2, firmware_files(load_board("pico-pcm5102a") | {"clock_mhz": 125}) | state)
    pico.erase_seconds = 0.045
    pico.run_until(lambda: pico.audio.started)
    pico.soil_flash()
    pico.midi_in.send(voice(SINE) + bytes([0x90, 60, 100, 64, 100, 67, 100]))
    return pico


def ask(pico, messages, reply):
    """Returns the seconds from the last byte in to the first byte out."""
    before = len(pico.midi_out)
    end = pico.midi_in.send(b"".join(messages))
    pico.run(end - pico.now)
    pico.run_until(lambda: len(pico.midi_out) >= before + len(reply), 1.5)
    assert pico.midi_out.data[before:] == reply
    return pico.midi_out[before][0] - end


def test_a_stream_longer_than_the_ring_is_kept_up_with(pico, tmp_path):
    assert len(b"".join(PROGRAMS)) > RING_BYTES
    erases = len(pico.erases)
    behind = ask(pico, [*PROGRAMS, request_for(PROGRAMS[-1])], PROGRAMS[-1])
    print(f"\n{len(pico.erases) - erases} erases; the reply began after {behind * 1000:.0f} ms")
    assert len(pico.erases) - erases >= 4
    assert behind < 0.25  # the last message starts a page, so this is one save: no backlog has built up
    write_files(pico.files(), tmp_path)  # what a power cut would leave: all but the page that is still in RAM
    saved = desks.split(desks.backed_up(Live(tmp_path / "state"), "fx770"))
    assert saved == PROGRAMS[:-1] + desks.fx770_all_bulk(seed=1)[len(PROGRAMS) - 1 :]


def test_notes_play_on_while_a_record_of_two_blocks_goes_out(pico):
    before = len(pico.midi_out)
    ask(pico, [*NEW_TABLE, request_for(NEW_TABLE[0])], b"".join(NEW_TABLE))
    started = pico.midi_out[before][0] + 0.02
    sound = pico.audio.recording(start=started).stereo[:, 0]
    peaks = np.abs(sound[: len(sound) // 960 * 960]).reshape(-1, 960).max(axis=1)  # of each 20 ms
    assert len(peaks) > 10 and peaks.min() > peaks.max() / 2 > 0


def test_a_scene_is_recalled_from_flash(pico):
    request = desks.request_01v(12)
    ask(pico, [request, call_01v(0x00, 5, 0x7F), request], change_01v(12, 7) + change_01v(12, 0xA4))


def test_a_second_desk_is_answered_while_the_panel_restores_the_first(pico):
    front, presses = Front(), 1
    while not front.press(UTIL)[1].startswith("To 01V96i"):
        presses += 1
    with_second = [remote(*[UTIL] * presses, INC), desks.request_01v(12)]
    ask(pico, with_second, b"".join(NEW_TABLE) + change_01v(12, 0xA4))


def test_nothing_went_wrong_and_the_heap_floor_holds_with_every_desk(pico):
    status = ast.literal_eval(pico.console.exec("print(app.status())"))
    assert (sum(status["faults"].values()), pico.midi_in.lost) == (0, 0), status
    assert status["free_heap_bytes"] >= HEAP_FLOOR
