"""The editor's page in Chromium, with the emulated Pico on USB MIDI."""

import threading

import pytest
from playwright.sync_api import expect

from picoreed_tools.bench.browser import open_page, unheard_editor
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.engine import Engine
from picoreed_tools.inputs.wire import Framer
from support import measure
from support.editing import browser, eventually, field, find_and_choose, make_sine, store  # noqa: F401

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
