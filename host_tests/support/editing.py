"""Driving the editor's page as a musician would."""

import threading
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path
from unittest.mock import patch

import pytest

from picoreed.memory.library import Library
from picoreed.memory.performances import lead_voice
from picoreed.memory.settings_format import SETTING_COUNT
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.six_op_voices import make_six_op_patch
from picoreed.memory.voices import make_playable
from picoreed.midi.sysex_kinds import Name
from picoreed_tools.bench.browser import chromium
from picoreed_tools.client.folder import FolderClient
from picoreed_tools.editor.editor import Editor
from picoreed_tools.editor.links import Computer, MonitoredPlayer
from picoreed_tools.editor.state import MODULE
from picoreed_tools.engine import Engine
from picoreed_tools.inputs.wire import Framer
from picoreed_tools.sysex.voice_kinds import SIX_OP
from support.sound_servers import need


@pytest.fixture(scope="module")
def browser():
    need("chromium", "chromium")
    with chromium() as browser:
        yield browser


class StandInBoard(Engine):
    """An editor's Link to the same firmware as a board has, but much quicker than the emulated one."""

    name, is_slow, is_plugged, has_serial_port = "the board", True, False, False
    longest = 0  # of the messages that it was sent

    def __init__(self):
        super().__init__("wt11")
        self._host.wire_bytes_a_tick, self._framer, self._reading = 1024, Framer(), threading.Lock()

    def replies(self):
        with self._reading:
            self.render(960)
            return list(self._framer.feed(super().replies()))

    def seconds(self):
        return self._host.seconds

    def is_there(self):
        return self.is_plugged

    def found(self):
        return self if self.is_plugged else None

    def client(self):
        return nullcontext(FolderClient("serial", self._host) if self.has_serial_port else None)

    def send(self, message):
        self.longest = max(self.longest, len(message))
        super().send(message)

    def voice_name(self):
        return bytes(self._host.module.wt11.voice[77:87]).decode().rstrip()


class Desk:
    """The editor with no page and no threads. Its actions are methods, and each returns the view."""

    def __init__(self, engine, board):
        engine._host.wire_bytes_a_tick = 1024
        self.engine, self.board, self.player = engine, board, MonitoredPlayer(engine)
        self.editor = Editor(self.player, board.found if board else lambda: None)
        self.station = self.editor.station
        self.attend()

    def __getattr__(self, name):
        def act(*arguments):
            result = self.editor.actions[name](*arguments)
            self.player.render(64)
            return result or self.editor.view()

        return act

    def attend(self):
        for _ in range(3):
            self.player.render(64)
            self.editor.attend()
        while self.station.unread:
            self.editor.attend()
        return self.editor.view()

    def from_outside(self, data):
        """As from a keyboard that is plugged into whatever plays."""
        if self.player.board:
            self.board.send(data)
        else:
            self.player.send(data, "a keyboard")
        self.player.render(960)
        return self.attend()

    def open(self, name, data):
        return self.editor.files.open_upload(name, data, None)["shelves"]

    def news(self):
        return self.editor.pulse()["news"]

    def names(self, shelf):
        return self.catalogue()["shelves"][shelf][1:]

    @property
    def host(self):
        return (self.board if self.player.board else self.engine)._host

    def held(self):
        """What the module has in its own memory, and not as the editor has read it."""
        module = self.host.module
        memory, library = module.wt11, Library(module.store)
        with self.host.running():
            banks = {
                number: (
                    library.name(number).decode().rstrip(),
                    b"".join(map(bytes, library.voices(number))) + library.tail(number),
                )
                for number, is_there in enumerate(library.banks())
                if is_there
            }
            lists, knobs = module.stepper.lists, module.router.dialect(Name.LEARNING).backup()
            stage = {number: lists.read(number) for number in lists.numbers()}, sorted(list(knobs)[1:])
            memory.read_patch(lead_voice(memory.performance), heard := bytearray(ANY_PATCH_SIZE))
        voice, settings = memory.six_op.voice if memory.is_six_op() else memory.voice, module.settings[:SETTING_COUNT]
        records = (voice, memory.performance, memory.performances, memory.setup[:4], settings, memory.six_op.functions)
        return [
            {0: ("Bank I", bytes(memory.voices)), **banks},
            *map(bytes, records),
            memory.library_bank(),
            stage,
            heard if memory.is_six_op() else heard[:126],
        ]

    def shown(self):
        """The same of the page."""
        state = self.station.shown
        shelves = (shelf for shelf in state.banks if shelf.startswith(MODULE))
        banks = {int(shelf[7:]): state.banks[shelf] for shelf in shelves}
        banks = {
            number: (bank.name, bank.data + b"\6" * (bank.kind is SIX_OP) + bank.additions)
            for number, bank in banks.items()
        }
        halves = [each[:76] for each in state.performances] + [each[76:] for each in state.performances]
        sound, six_op = state.sound, self.host.module.wt11.six_op
        heard = bytearray(sound.voice).ljust(ANY_PATCH_SIZE, b"\0")
        with self.host.running():
            if sound.kind is SIX_OP:
                assert sound.has_own_settings == (six_op.settings() is not six_op.functions)
                make_six_op_patch(sound.voice, six_op.settings(), heard := bytearray(ANY_PATCH_SIZE), state.operators)
            make_playable(heard)
        records = (*sound[:2], b"".join(halves), state.setup, state.settings, state.functions)
        stage = {each.number: each.message()[6:-2] for each in state.set_lists}, list(state.knobs)
        return [banks, *records, sound.library_bank, stage, heard if sound.kind is SIX_OP else heard[:126]]


@contextmanager
def desk(state=None, board=None):
    """The computer's module runs only while it is waited for, and the editor never has to rest."""
    replies = Computer.replies

    def running(link):
        link._player.render(192)
        link._player.has_answered.set()
        return replies(link)

    with (
        patch.object(Computer, "replies", running),
        patch.multiple("picoreed_tools.editor.station", _QUIET_SECONDS=0, _GLANCE_SECONDS=0, _GLANCES_A_BANK=1),
        Engine("wt11", state) as engine,
    ):
        yield Desk(engine, board)


def field(page, name):
    return page.locator(f'[data-field="{name}"]')


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def eventually(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.03)


def make_sine(page, name, coarse):
    """One operator, at the key's pitch with a `coarse` of 4, and an octave above it with 8."""
    page.click("#Explore-tab")
    press(page, "Start from a sine")
    page.get_by_title("Undo starting from a sine").wait_for(timeout=90_000)
    page.click("#Voice-tab")
    page.get_by_label("Name of the voice").fill(name)
    field(page, "voice.op1_coarse").fill(str(coarse))
    field(page, "voice.op1_coarse").focus()  # so that letters are notes


def store(page, bank, slot):
    press(page, "Store…")
    page.get_by_label("Bank", exact=True).select_option(f"module:{bank}")
    page.get_by_label("Slot", exact=True).select_option(index=slot)
    press(page, "Store here")
    page.get_by_role("log").get_by_text("Stored. ").wait_for(timeout=90_000)


def find_and_choose(page, name):
    page.click("#Library-tab")
    page.get_by_label("Search all voices").fill(name)
    page.locator(".results .voice").click(timeout=90_000)


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return Path(download.value.path()).read_bytes()
