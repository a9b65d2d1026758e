"""Seeded use of everything at once on the shipped firmware, and the least heap that it leaves."""

import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

from picoreed.dialects.framing import bulk_dump
from picoreed.dialects.native.own_format import Own
from picoreed.memory.settings_format import Setting
from picoreed.memory.xg_format import Bank
from picoreed.midi.codes import Controller, Status
from picoreed.midi.switches import Switch
from picoreed.service.protocol import Ask
from picoreed_tools.bench import workload
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.build.translate import translate
from picoreed_tools.client.board import BoardClient
from picoreed_tools.emulator.display import Ssd1306
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.library.banks import spelt
from picoreed_tools.micropython_image import find_uf2
from picoreed_tools.sysex import own

PLAIN_PICO_BOARDS = ("pico-pwm", "pico-pcm5102a", "pico-panel", "pimoroni-audio-pack", "waveshare-pico-audio")
_USED_PIN, _FREE_PIN = 12, 13  # as heap_chore.py has them
_SWITCHES_ON = (Setting.THRU, Setting.USB_TO_DIN, Setting.DIN_TO_USB, Setting.TRANSMIT, Setting.SCENES_01V)
_BANKS = 4
_MENU_SWITCHES = (Switch.UTIL, Switch.UTIL, Switch.EDIT, Switch.EDIT, Switch.BANK, Switch.PLAY)
_DESK_MESSAGES = (
    bytes.fromhex("F0 43 10 3E 04 00 00 0C 06 04 F7"),  # an 01V's parameter
    bytes.fromhex("F0 43 10 3E 04 02 10 05 7F F7"),  # store its scene 5
    b"".join(bulk_dump(0, b"LM  8B34", b"Q\x28" + b"Bench".ljust(12) + bytes(24))),
    bytes.fromhex("F0 43 10 3E 04 02 01 28 00 F7"),  # recall that
    b"".join(bulk_dump(0, b"LM  8C93", b"V\0\0\0\0" + bytes(62))),
    b"".join(bulk_dump(0, b"LM  8A20", b"M\0" + bytes(134))),
)
_SONG_MESSAGES = (
    workload.XG_ON,
    workload.GM_OFF,
    bytes.fromhex("F0 41 10 42 12 40 00 7F 00 41 F7"),  # GS reset
    bytes.fromhex("F0 41 10 42 12 40 11 16 34 65 F7"),
    bytes.fromhex("F0 43 10 4C 02 01 40 05 00 F7"),  # a delay
    bytes.fromhex("F0 7F 7F 08 02 00 01 45 3C 40 00 F7"),  # a key's tuning
    bytes.fromhex("F0 43 10 10 7C 00 10 F7"),  # a TX81Z's effect
)


class _Serial:
    """As much of a serial port as a Visit needs. The chip runs while it is read."""

    timeout = 1.0

    def __init__(self, pico: Pico) -> None:
        self._pico, self.write = pico, pico.console.write

    def read_until(self, ending: bytes) -> bytes:
        output = self._pico.console.output
        self._pico.run_until(lambda: ending in output)
        line = bytes(output[: output.index(ending) + 1])
        del output[: len(line)]
        return line


class Player:
    """At an emulated board with a small library."""

    def __init__(self, board_name: str, seed: int = 0) -> None:
        board = load_board(board_name)
        files = firmware_files(board) | workload.stored_library(workload.bank(), _BANKS)
        start, run, end = files["main.py"].decode().rpartition("    app.run()")
        chore = translate(Path(__file__).with_name("heap_chore.py").read_text(), 32).text
        files["main.py"] = f"{start}{chore}\n{run.strip()}{end}".encode()
        self.pico = pico = Pico(find_uf2(), files)
        if board["display"]:
            Ssd1306(pico)
        pico.run_until(lambda: pico.audio.started and pico.usb.is_configured)
        pico.run(0.02)
        self.client, self.dice = BoardClient("the emulated Pico", _Serial(pico)), random.Random(seed)
        self._is_high = dict.fromkeys((_USED_PIN, _FREE_PIN), True)
        self.free: list[int] = []
        self.largest: list[int] = []

    def _marks(self, pin: int, count: int) -> list[int]:
        pico, first = self.pico, len(self.pico.marks)
        self._is_high[pin] ^= True
        pico.drive(pin, self._is_high[pin])
        pico.run_until(lambda: len(pico.marks) >= first + count)
        return [mark.value for mark in pico.marks[first:]]

    def bytes_in_use(self) -> int:
        """Garbage and all."""
        return self._marks(_USED_PIN, 1)[0]

    def look_at_heap(self) -> None:
        free, largest = self._marks(_FREE_PIN, 2)
        self.free.append(free)
        self.largest.append(largest)

    def send(self, data: bytes) -> None:
        """By DIN or USB, if it is short."""
        if len(data) > 200 or self.dice.random() < 0.5:
            self.pico.usb_midi.send(data)
            self.pico.run_until(lambda: not self.pico.usb_midi.unsent)
        else:
            self.pico.run(self.pico.midi_in.send(data) - self.pico.now)
        self.pico.run(0.02)

    def set_all(self, is_on: bool) -> None:
        self.send(b"".join(own.message(Own.CHANGE, setting, is_on) for setting in _SWITCHES_ON))

    def use_desks(self) -> None:
        self.send(b"".join(_DESK_MESSAGES))

    def back_up(self) -> bytes:
        pages = 0

        def now_and_then(_count: int) -> None:
            nonlocal pages
            if (pages := pages + 1) % 16 == 0:
                self.look_at_heap()

        self.client.knock()
        sysex, faults = self.client.backup(now_and_then)
        self.client.leave()
        if faults:
            raise RuntimeError(faults[0])
        return sysex

    def play(self) -> None:
        keys = [self.dice.randrange(40, 90) for _ in range(4)]
        self.send(b"".join(workload.note_on(0, key, velocity) for velocity in (90, 0) for key in keys))

    def change_program(self) -> None:
        bank = workload.control(0, Controller.BANK_FINE, self.dice.randint(0, _BANKS))
        program = bytes([Status.PROGRAM, self.dice.choice([4, self.dice.randrange(128)])])
        self.send(workload.control(0, Controller.BANK, self.dice.choice([0, Bank.USER])) + bank + program)

    def use_menus(self) -> None:
        for switch in self.dice.choices(_MENU_SWITCHES, k=3):
            self.send(bytes([0xF0, 0x43, 0x10, 0x10, 0x77, 0x40 + switch, 0x7F, 0xF7]))

    def use_library(self) -> None:
        bank = self.dice.randint(1, _BANKS)
        written = b"".join(own.bank_messages(bank, spelt("Mixed"), workload.bank()))
        store = own.message(Own.STORE, bank, self.dice.randrange(32))
        self.send(self.dice.choice([written, store, own.message(Own.LIST), workload.bank_dump()]))

    def use_songs(self) -> None:
        self.send(self.dice.choice(_SONG_MESSAGES))

    def status(self) -> dict[str, Any]:
        self.client.knock()
        figures: dict[str, Any] = self.client.value(Ask.STATUS)
        self.client.leave()
        return figures

    def do_everything(self, rounds: int) -> None:
        """Each round has every kind of use, in a new order. All forwarding is on, but now and then for a moment."""
        uses: list[Callable[[], object]] = [self.play, self.change_program, self.use_menus, self.use_songs] * 2
        uses += [self.use_desks, self.use_library, self.back_up]
        for _ in range(rounds):
            self.set_all(False)
            self.set_all(True)
            for use in self.dice.sample(uses, len(uses)):
                use()
                self.look_at_heap()


def least_heap(board_name: str, rounds: int = 6) -> dict[str, int]:
    player = Player(board_name, seed=len(board_name))
    player.do_everything(rounds)
    if exception := player.status()["last_exception"]:
        raise RuntimeError(exception)
    return {"free_heap_bytes": min(player.free), "largest_block_bytes": min(player.largest)}
