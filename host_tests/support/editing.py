"""Driving the editor's page as a musician would."""

import threading
import time
from pathlib import Path

import pytest

from picoreed_tools.bench.browser import chromium
from picoreed_tools.engine import Engine
from picoreed_tools.inputs.wire import Framer
from support.sound_servers import need


@pytest.fixture(scope="module")
def browser():
    need("chromium", "chromium")
    with chromium() as browser:
        yield browser


class StandInBoard(Engine):
    """An editor's Link to the same firmware as a board has, but much quicker than the emulated one."""

    name, is_slow, is_plugged = "the board", False, False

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

    def voice_name(self):
        return bytes(self._host.module.wt11.voice[77:87]).decode().rstrip()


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
    page.click("#Voice-tab")
    page.get_by_label("Name of the voice").fill(name)
    field(page, "voice.op1_coarse").fill(str(coarse))
    field(page, "voice.op1_coarse").focus()  # so that letters are notes


def store(page, bank, slot):
    press(page, "Store…")
    page.get_by_label("Bank", exact=True).select_option(f"module:{bank}")
    page.get_by_label("Slot", exact=True).select_option(index=slot)
    press(page, "Store here")
    page.get_by_text(f"is now voice {slot + 1}").wait_for(timeout=90_000)


def find_and_choose(page, name):
    page.click("#Library-tab")
    page.get_by_label("Search all voices").fill(name)
    page.locator(".results .voice").click(timeout=90_000)


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return Path(download.value.path()).read_bytes()
