"""The editor, with the emulated Pico on USB MIDI."""

import threading
from contextlib import nullcontext

import pytest
from playwright.sync_api import expect

from picoreed_tools.bench.browser import open_page, unheard_editor
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.engine import Engine
from picoreed_tools.errors import UserError
from picoreed_tools.inputs.wire import Framer
from support import measure
from support.editing import browser, desk, eventually, field, find_and_choose, make_sine, store  # noqa: F401

pytestmark = pytest.mark.pico


class EmulatedBoard:
    """An editor's Link. The chip runs only while it is waited for."""

    name, is_slow, is_plugged = "the board", True, True

    def __init__(self, pico):
        self.pico, self._lock, self._framer = pico, threading.Lock(), Framer()
        pico.run_until(lambda: pico.audio.started and pico.usb.enumerations)

    def send(self, message):
        with self._lock:
            self.pico.usb_midi.send(message)

    def replies(self):
        with self._lock:
            self.pico.run(0.004)
            return list(self._framer.feed(self.pico.usb_midi.read()))

    def seconds(self):
        return self.pico.now

    def is_there(self):
        return self.is_plugged

    def client(self):
        return nullcontext()

    def found(self):
        return self if self.is_plugged else None

    def plays(self, ratio):
        with self._lock:
            self.pico.run(0.04)
            sound = self.pico.audio.recording(self.pico.now - 0.04)
        left = sound.stereo[:, 0]
        return (
            measure.rms(left) > 0.01
            and abs(measure.frequency(left, rate=sound.rate) / measure.hertz(60) - ratio) < 0.01
        )


def test_an_edit_is_heard_and_stored_and_found_after_a_restart_and_outlives_the_cable(uf2, browser):  # noqa: F811
    board = EmulatedBoard(Pico(uf2, firmware_files(load_board("pico-pcm5102a"))))
    with Engine("wt11") as engine, unheard_editor(engine, find_board=board.found) as server:
        page = open_page(browser, server)
        expect(page.locator("#playing")).to_have_text("Playing the board")
        make_sine(page, "Octave Up", 8)
        page.keyboard.down("a")
        eventually(lambda: board.plays(2), 60)
        page.keyboard.up("a")
        store(page, 7, 4)
        page.close()

    board = EmulatedBoard(Pico(board.pico.flash()))
    with Engine("wt11") as engine, unheard_editor(engine, find_board=board.found) as server:
        page = open_page(browser, server)
        find_and_choose(page, "octave up")
        page.keyboard.down("a")
        eventually(lambda: board.plays(2), 60)
        page.keyboard.up("a")

        page.click("#Voice-tab")
        field(page, "voice.op1_coarse").fill("10")
        board.is_plugged = False
        expect(page.get_by_role("log")).to_contain_text("The board has gone", timeout=30_000)
        page.keyboard.down("a")
        player = server.editor.station.player
        eventually(lambda: player.heard.any() and round(measure.frequency(player.heard) / measure.hertz(60), 2) == 3)


@pytest.fixture(scope="module")
def at(uf2):
    with desk(board=EmulatedBoard(Pico(uf2, firmware_files(load_board("pico-pcm5102a"))))) as opened:
        assert opened.player.board
        yield opened


def test_undo_and_compare_leave_it_playing_what_the_page_shows(at):
    at.start_afresh()
    at.set("voice", {"op1_coarse": 8})
    for act, ratio in (at.view, 2), (at.compare, 1), (at.compare, 2), (at.undo, 1), (lambda: at.undo(True), 2):
        assert act()["frequencies"][1].endswith(f"{ratio:.2f}")
        at.key(60, 100)
        at.board.pico.run(0.03)
        assert at.board.plays(ratio)
        at.hush()


@pytest.mark.parametrize("switch", ["thru", "usb_to_din", "din_to_usb", "transmit"])
def test_each_routing_switch_works_and_is_undone(at, switch):
    pico = at.board.pico

    def routes():
        pico.run(0.02)
        pico.midi_out.clear()
        pico.usb_midi.read()
        pico.midi_in.send(b"\xb0\x10\x01")
        pico.usb_midi.send(b"\xb0\x11\x02")
        pico.run(0.17 if switch == "transmit" else 0.02)
        din, usb = pico.midi_out.data, pico.usb_midi.read()
        heard = {"thru": b"\x10\x01" in din, "usb_to_din": b"\x11\x02" in din, "din_to_usb": b"\x10\x01" in usb}
        return {name for name, is_heard in (heard | {"transmit": b"\xfe" in din}).items() if is_heard}

    at.set("settings", {switch: 1})
    assert routes() == {switch}
    at.undo()
    assert routes() == set()


def test_a_program_change_on_its_cable_shows(at):
    at.board.pico.midi_in.send(b"\xc0\x04")
    at.board.pico.run(0.02)
    assert at.attend()["titles"] == {"voice": "I05", "performance": "I05"}


def test_a_6_operator_voice_is_put_on_a_knob_stored_and_played_from_a_set_list(at):
    pico = at.board.pico
    at.start_afresh(True)
    at.learn("dx7_voice", "op1_coarse")
    pico.run(0.1)
    for _ in range(2):  # the first turn is learnt, and the second is played
        pico.midi_in.send(b"\xb0\x15\x10")
        pico.run(0.05)
        at.editor.attend()
    assert at.attend()["values"]["dx7_voice"]["op1_coarse"] == 4
    at.store_voice("module:3", 1)
    at.add_entry(1)
    at.transpose_entry(1, 1, -12)
    at.choose_performance(4)
    at.play_entry(1, 1)
    at.key(60, 100)
    pico.run(0.03)
    assert at.board.plays(2)
    at.hush()
    at.choose_performance(0)


def test_a_store_that_the_cable_cuts_is_not_confirmed_and_the_edit_is_kept(at, monkeypatch):
    board, send = at.board, at.board.send
    at.rename("voice", "Cut off")
    at.news()

    def send_and_unplug(message):
        if board.is_plugged:
            send(message)
        board.is_plugged = False

    with monkeypatch.context() as patch, pytest.raises(UserError, match="may not be stored"):
        patch.setattr(board, "send", send_and_unplug)
        at.store_voice("module:0", 4)
    assert at.attend()["names"]["voice"] == "Cut off" and not at.player.board
    assert not any("Stored" in line for line in at.news())
    board.is_plugged = True
    assert at.attend()["names"]["voice"] == "Cut off" and at.player.board
    assert at.names("module:0")[4] == "Cut off"  # as it turns out, that much had arrived
