"""USB MIDI, beside MicroPython's own serial port. See docs/usb.md.

MicroPython runs the callbacks, and raises Ctrl-C, at any jump in the bytecode. So the callbacks only leave notes for
the main loop, and have no jump in them, where a Ctrl-C would be swallowed. Nor is there one between submitting a
transfer and noting that it was.

boot.py sets the device up before MicroPython connects to USB, so a computer never sees it change. While the module is
stopped in the REPL the device stays, and its messages are read and dropped.
"""

from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING

import machine
import utime

from picoreed.hw.usb_descriptors import CONFIGURATION, DEVICE, MAX_PACKET, MIDI_IN, MIDI_OUT, STRINGS
from picoreed.hw.usb_link import BUFFERS, FRAME_NUMBER, FREE, MAIN_CONTROL, MOST_UNREAD, READ_TICKS, SUBMITTED, Link
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.midi.usb_layout import NOTE_ON_CODE, PACKET_SIZE, SPAN_BITS, SYSEX_CODE, Packer
from picoreed.midi.usb_packets import pack_events, unpack_events
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.board.app import App
    from picoreed.midi.port import Port

_LAST_READ_MS = const(3)  # for a host to read what went out as the module stopped


def is_usb_started() -> bool:
    """It is not while boot.py runs, except after a soft reset."""
    return bool(machine.mem32[MAIN_CONTROL] & 1)


class Usb:
    def __init__(self) -> None:
        """Best made in boot.py, or a host that has met the plain serial port sees that drop out. Starts as stopped."""
        self._state = array("i", bytes(4 * Link.WORDS))
        self._received = bytearray(MAX_PACKET)
        self._sending = bytearray(MAX_PACKET)
        self._packer = bytearray(Packer.SIZE)
        self.on_room: Callable[[], object] | None = None  # is called, once, when `write` can take more
        self._on_transfer = self._discard  # or `_wake`, while the module runs
        self._device = device = machine.USBDevice()
        device.builtin_driver = device.BUILTIN_DEFAULT
        device.config(DEVICE, CONFIGURATION, STRINGS, self._open, self._reset, None, self._finish)
        device.active(True)

    def connect(self, port: "Port", app: "App") -> None:
        """Joins the app as its last driver. The port's ring is RING_SIZE long."""
        self.port = port
        self.last_reader = port.state  # whose Parser.POSITION the host is made to wait for
        self.write = self.write  # type: ignore[method-assign]  # bound once, so that passing it makes no garbage
        self._app = app
        self._others = app.inputs[:]
        app.add_driver(self)
        app.chores.append(self.tick)

    def _reset(self) -> None:
        state = self._state
        state[Link.IS_OPEN] = state[Link.IS_UP] = 0
        state[Link.WAS_RESET] = 1

    def _open(self, _descriptors: memoryview) -> None:
        state = self._state
        state[Link.OUT] = state[Link.IN] = FREE
        state[Link.IS_OPEN] = 1
        self._on_transfer()

    def _finish(self, address: int, _result: int, size: int) -> None:
        self._state[Link.OUT + (address >> 7)] = size
        self._on_transfer()

    def _discard(self) -> None:
        """An endpoint that is never read can hang the computer's MIDI service."""
        state = self._state
        if state[Link.IS_OPEN] and state[Link.OUT] != SUBMITTED:
            state[Link.OUT] = SUBMITTED
            self._device.submit_xfer(MIDI_OUT, self._received)

    def _wake(self) -> None:
        """Have the main loop ask for `position`, until there is nothing left to do."""
        self._app.polled = self._app.inputs

    def start(self) -> None:
        self._on_transfer = self._wake
        self._wake()

    def stop(self) -> None:
        """Leaving the bus would take the REPL along. Until the next `start`, the host's messages are dropped."""
        self._on_transfer = self._discard
        self.port.state[Parser.POSITION] = self._state[Link.END]
        self._discard()
        utime.sleep_ms(_LAST_READ_MS)
        self._blank_unread()

    def _blank_unread(self) -> None:
        """A transfer cannot be taken back. As zeros it is padding to whichever program opens the port next."""
        if self._state[Link.IN] == SUBMITTED:
            start = BUFFERS + (machine.mem32[BUFFERS + 8 * (MIDI_IN & 0x0F)] & 0xFFFF)
            for address in range(start, start + MAX_PACKET, 4):
                machine.mem32[address] = 0

    def tick(self, now: int) -> None:
        """A chore, which notices the host come and go."""
        state = self._state
        port = self.port
        frame = machine.mem32[FRAME_NUMBER]
        is_there = frame != state[Link.OLDER_FRAME]  # two ticks can fall within one frame, but not three
        state[Link.OLDER_FRAME] = state[Link.FRAME]
        state[Link.FRAME] = frame
        if state[Link.WAS_RESET] or (state[Link.IS_UP] and not is_there):
            state[Link.WAS_RESET] = state[Link.IS_UP] = port.state[Parser.WAITING] = 0
            port.state[Parser.POSITION] = state[Link.END]
            self._app.module.reception.hang_up(port)
        elif not state[Link.IS_UP]:
            if is_there:
                state[Link.IS_UP] = state[Link.IS_OPEN]
                self._wake()
        elif state[Link.OUT] == FREE:
            port._heard_at = now  # a sender that is being made to wait has not gone quiet
        if state[Link.PATIENCE]:
            state[Link.PATIENCE] -= 1
            if not state[Link.PATIENCE]:
                self._blank_unread()

    def position(self) -> int:
        """How far the ring has been written. The host may send more only while there is room for it."""
        state = self._state
        self._app.polled = self._others  # first, or a callback from here on would be missed
        if state[Link.IS_UP]:
            size = state[Link.OUT]
            if size >= 0:
                state[Link.END] = unpack_events(size, state[Link.END], self._received, self.port.ring)
                state[Link.OUT] = FREE
                if self._received[size - PACKET_SIZE] & 0x0F == NOTE_ON_CODE:  # asking for more takes 0.2 ms
                    self._app.polled = self._app.inputs
                    return state[Link.END]
            unread = (state[Link.END] - self.last_reader[Parser.POSITION]) & POSITION_MASK
            if unread:
                self._app.polled = self._app.inputs
            if state[Link.OUT] == FREE and unread <= MOST_UNREAD and state[Link.IS_UP]:
                state[Link.OUT] = SUBMITTED
                self._device.submit_xfer(MIDI_OUT, self._received)
            if state[Link.IN] >= 0:
                state[Link.IN] = FREE
                # Making a reply may use the filesystem, so it cannot be done from inside other work on that.
                if self.port.outbox.busy and not self._app.module.reception.is_interleaved:
                    self.port.outbox.pump(self._app.module.now, self.write)
                on_room = self.on_room
                if on_room:
                    self.on_room = None
                    on_room()
        return state[Link.END]

    def write(self, chunk: bytes | bytearray | memoryview, start: int) -> int:
        """With no host, or one that does not read, everything is taken and dropped."""
        state = self._state
        is_heard = state[Link.IS_UP]
        if is_heard and state[Link.IN] == SUBMITTED:
            if state[Link.PATIENCE]:
                return start
            is_heard = 0
        # Resizing a bytearray within its first size makes no garbage, as a view of part of it would.
        self._sending[:] = self._received
        while start < len(chunk):
            start = pack_events(self._packer, chunk, len(chunk) << SPAN_BITS | start, self._sending)
            if is_heard:
                self._sending[self._packer[Packer.USED] :] = b""
                if self._sending and state[Link.IS_UP]:
                    state[Link.PATIENCE] = READ_TICKS
                    state[Link.IN] = SUBMITTED
                    self._device.submit_xfer(MIDI_IN, self._sending)
                return start
        if self._packer[Packer.CODE] == SYSEX_CODE:
            self._packer[Packer.CODE] = 0  # so that the rest of it is dropped too
        return start
