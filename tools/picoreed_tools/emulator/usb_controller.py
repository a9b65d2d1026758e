"""The chip's USB controller in device mode, a transaction at a time.

rp2040py completes a transfer as soon as the firmware offers it. Here it waits in the dual-port RAM until the host
comes for it, so a host can be slow, deaf or gone.
"""

import struct
from collections.abc import Callable

from rp2040py.peripherals import usb
from rp2040py.rp2040 import RP2040

DEVICE_TO_HOST = 0x80  # in an endpoint's address, and in a request's type

_BASE = 0x50110000
_STALL = 1 << 11  # in a buffer control word
_FRAME_NANOS = 1_000_000
_FRAME_MASK = 0x7FF


class Controller(usb.RPUSBController):
    def __init__(self, mcu: RP2040, on_pull_up: Callable[[bool], None], on_buffer: Callable[[], None]) -> None:
        super().__init__(mcu, "USB")
        mcu.usb_ctrl = mcu.peripherals[_BASE >> 12] = self
        self.is_pulled_up = False
        self._on_pull_up = on_pull_up
        self._on_buffer = on_buffer
        self._last_frame: int | None = 0  # None while the host sends frames
        self.on_reset = lambda: self._pull_up(False)

    def read_uint32(self, offset: int) -> int:
        return self._frame() if offset == usb.SOF_RD else super().read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == usb.SIE_STATUS:
            self._sie_status &= ~(self.raw_write_value & usb.SIE_SUSPENDED)
        super().write_uint32(offset, value)
        if offset == usb.SIE_CTRL:
            self._pull_up(bool(value & usb.SIE_CTRL_PULLUP_EN))

    def dpram_updated(self, offset: int, value: int) -> None:
        is_control = usb.EP0_IN_BUFFER_CONTROL <= offset <= usb.EP15_OUT_BUFFER_CONTROL
        if is_control and value & (usb.USB_BUF_CTRL_AVAILABLE | _STALL):
            self._on_buffer()

    def reset_bus(self) -> None:
        self._last_frame = None
        self._signal(usb.SIE_BUS_RESET)

    def stop_frames(self) -> None:
        """Suspending and unplugging look the same to a Pico, whose firmware does not watch the cable's power."""
        if self._last_frame is None:
            self._last_frame = self._frame()
            self._signal(usb.SIE_SUSPENDED)

    def resume_frames(self) -> None:
        self._last_frame = None
        self._signal(usb.SIE_RESUME)

    def setup(self, request: bytes) -> None:
        for address in (0, DEVICE_TO_HOST):
            self._store(_control_offset(address), self._load(_control_offset(address)) & ~_STALL)
        self.send_setup_packet(request)

    def is_stalled(self, address: int) -> bool:
        return bool(self._load(_control_offset(address)) & _STALL)

    def take(self, address: int) -> bytes | None:
        """What an IN endpoint has ready, from both its buffers. None is a NAK."""
        endpoint, control = address & ~DEVICE_TO_HOST, self._load(_control_offset(address))
        if not control & usb.USB_BUF_CTRL_AVAILABLE:
            return None
        data = b""
        for half in range(2):
            shift = half * usb.USB_BUF1_SHIFT
            if control >> shift & usb.USB_BUF_CTRL_AVAILABLE:
                start = self._get_endpoint_buffer_offset(endpoint, False) + half * usb.USB_BUF1_OFFSET
                data += self.rp2040.usb_dpram[start : start + (control >> shift & usb.USB_BUF_CTRL_LEN_MASK)]
                control &= ~((usb.USB_BUF_CTRL_AVAILABLE | usb.USB_BUF_CTRL_FULL) << shift)
        self._store(_control_offset(address), control)
        self._indicate_buffer_ready(endpoint, False)
        return data

    def give(self, endpoint: int, data: bytes | bytearray) -> int | None:
        """How much of `data` an OUT endpoint took. None is a NAK."""
        control = self._load(_control_offset(endpoint))
        if not control & usb.USB_BUF_CTRL_AVAILABLE:
            return None
        packet = data[: control & usb.USB_BUF_CTRL_LEN_MASK]
        self._store(_control_offset(endpoint), control & ~usb.USB_BUF_CTRL_AVAILABLE)
        self._finish_read(endpoint, packet)
        return len(packet)

    def _pull_up(self, on: bool) -> None:
        if on != self.is_pulled_up:
            self.is_pulled_up = on
            self._on_pull_up(on)

    def _frame(self) -> int:
        if self._last_frame is not None:
            return self._last_frame
        return int(self.rp2040.clock.nanos // _FRAME_NANOS) & _FRAME_MASK

    def _signal(self, status: int) -> None:
        self._sie_status |= status
        self._sie_status_updated()

    def _load(self, offset: int) -> int:
        return int(struct.unpack_from("<I", self.rp2040.usb_dpram, offset)[0])

    def _store(self, offset: int, value: int) -> None:
        struct.pack_into("<I", self.rp2040.usb_dpram, offset, value)


def _control_offset(address: int) -> int:
    first = usb.EP0_IN_BUFFER_CONTROL if address & DEVICE_TO_HOST else usb.EP0_OUT_BUFFER_CONTROL
    return first + 8 * (address & ~DEVICE_TO_HOST)
