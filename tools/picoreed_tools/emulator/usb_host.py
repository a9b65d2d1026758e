"""The computer at the other end of the USB cable. It enumerates the chip afresh whenever that connects."""

import struct
from collections.abc import Generator, Iterator

from rp2040py.rp2040 import RP2040

from picoreed_tools.emulator.usb_controller import DEVICE_TO_HOST, Controller

# An interface's class and subclass.
SERIAL_DATA = (0x0A, 0x00)
MIDI_STREAMING = (0x01, 0x03)
_SERIAL_CONTROL = (0x02, 0x02)

_DEVICE, _CONFIGURATION, _STRING, _INTERFACE, _ENDPOINT = range(1, 6)  # descriptor types
_SET_ADDRESS, _GET_DESCRIPTOR, _SET_CONFIGURATION, _SET_CONTROL_LINES = 0x05, 0x06, 0x09, 0x22
_TO_CLASS_INTERFACE = 0x21
_DTR_AND_RTS = 3
_ENGLISH = 0x0409
_PACKET_SIZE = 64
_LONGEST_DESCRIPTOR = 1024
_TRANSACTION_NANOS = 10_000


class Pipe:
    """The two bulk endpoints of an interface. What is written waits for as long as the device does not take it."""

    def __init__(self, host: "UsbHost", kind: tuple[int, int]) -> None:
        self.kind = kind
        self.unsent = bytearray()
        self.received = bytearray()
        self.transfers: list[tuple[float, bytes]] = []  # what `received` is made of, with the time of each
        self.endpoints: list[int] = []  # by address; none unless the device is configured and has this interface
        self._host = host
        self._reading = True
        host.pipes.append(self)

    def write(self, data: bytes) -> None:
        self.unsent += data
        self._host.poll_soon()

    @property
    def reading(self) -> bool:
        """False stands for a port that no program has open."""
        return self._reading

    @reading.setter
    def reading(self, on: bool) -> None:
        self._reading = on
        self._host.poll_soon()

    def poll(self, controller: Controller, now: float) -> None:
        for address in self.endpoints:
            if not address & DEVICE_TO_HOST:
                if self.unsent:
                    del self.unsent[: controller.give(address, self.unsent) or 0]
            elif self._reading and (data := controller.take(address)):
                self.received += data
                self.transfers.append((now, data))


class UsbHost:
    def __init__(self, mcu: RP2040) -> None:
        # From the chip connecting to its bus reset. A computer waits 0.1 s, which a busy chip is slow to emulate.
        self.settle_seconds = 0.0001
        self.enumerations = 0  # that have been completed
        self.is_configured = False
        self.device = self.configuration = b""  # the descriptors last read
        self.product = ""
        self.pipes: list[Pipe] = []
        self._clock = mcu.clock
        self._controller = Controller(mcu, self._on_pull_up, self.poll_soon)
        self._reset_alarm = mcu.clock.create_alarm(self.reset)
        self._poll_alarm = mcu.clock.create_alarm(self._poll)
        self._enumeration: Iterator[None] = iter(())
        self._is_plugged = True
        self._is_suspended = False
        self._is_poll_due = False

    def unplug(self) -> None:
        """The chip keeps its power."""
        self._is_plugged = False
        self._forget_device()
        self._controller.stop_frames()

    def plug(self) -> None:
        self._is_plugged = True
        self._on_pull_up(self._controller.is_pulled_up)

    def suspend(self) -> None:
        self._is_suspended = True
        self._controller.stop_frames()

    def resume(self) -> None:
        self._is_suspended = False
        self._controller.resume_frames()
        self.poll_soon()

    def reset(self) -> None:
        """Resets the bus, and enumerates again."""
        self._forget_device()
        self._is_suspended = False
        self._controller.on_reset_received = self._begin_enumeration
        self._controller.reset_bus()

    def poll_soon(self) -> None:
        if not self._is_poll_due:
            self._is_poll_due = True
            self._poll_alarm.schedule(_TRANSACTION_NANOS)

    def _poll(self) -> None:
        self._is_poll_due = False
        if not self._is_suspended:
            next(self._enumeration, None)
            for pipe in self.pipes:
                pipe.poll(self._controller, self._clock.nanos / 1e9)

    def _on_pull_up(self, on: bool) -> None:
        self._forget_device()
        if on and self._is_plugged:
            self._reset_alarm.schedule(self.settle_seconds * 1e9)

    def _forget_device(self) -> None:
        self.is_configured = False
        self._reset_alarm.cancel()
        self._controller.on_reset_received = None
        self._enumeration = iter(())
        for pipe in self.pipes:
            pipe.endpoints = []

    def _begin_enumeration(self) -> None:
        self._enumeration = self._enumerate()
        self.poll_soon()

    def _enumerate(self) -> Iterator[None]:
        """Yields whenever it has to wait for the firmware."""
        yield from self._request(0, _SET_ADDRESS, 1)
        self.device = yield from self._descriptor(_DEVICE)
        self.configuration = yield from self._descriptor(_CONFIGURATION)
        *_, product_index, _serial_index, _configurations = self.device
        self.product = (yield from self._descriptor(_STRING, product_index, _ENGLISH))[2:].decode("utf-16-le")
        yield from self._request(0, _SET_CONFIGURATION, 1)
        interfaces = _interfaces(self.configuration)
        if _SERIAL_CONTROL in interfaces:
            number, _ = interfaces[_SERIAL_CONTROL]
            yield from self._request(_TO_CLASS_INTERFACE, _SET_CONTROL_LINES, _DTR_AND_RTS, number)
        for pipe in self.pipes:
            _, pipe.endpoints = interfaces.get(pipe.kind, (0, []))
        self.is_configured = True
        self.enumerations += 1

    def _descriptor(self, kind: int, index: int = 0, language: int = 0) -> Generator[None, None, bytes]:
        return self._request(DEVICE_TO_HOST, _GET_DESCRIPTOR, kind << 8 | index, language, _LONGEST_DESCRIPTOR)

    def _request(
        self, kind: int, request: int, value: int, index: int = 0, length: int = 0
    ) -> Generator[None, None, bytes]:
        """A control transfer that reads up to `length` bytes. With no length, its one empty packet is the status."""
        self._controller.setup(struct.pack("<BBHHH", kind, request, value, index, length))
        data = b""
        while True:
            yield
            if self._controller.is_stalled(DEVICE_TO_HOST):
                raise ConnectionError(f"the USB device refused request {request} with value {value:#x}")
            if (packet := self._controller.take(DEVICE_TO_HOST)) is not None:
                data += packet
                if len(packet) < _PACKET_SIZE:
                    break
        while length and self._controller.give(0, b"") is None:
            yield
        return data


def _interfaces(configuration: bytes) -> dict[tuple[int, int], tuple[int, list[int]]]:
    """The number and endpoint addresses of each, by class and subclass."""
    found = {}
    endpoints: list[int] = []
    while configuration:
        length, kind = configuration[:2]
        if kind == _INTERFACE:
            number, _alternative, _endpoint_count, class_code, subclass = configuration[2:7]
            endpoints = []
            found[class_code, subclass] = number, endpoints
        elif kind == _ENDPOINT:
            endpoints.append(configuration[2])
        configuration = configuration[max(length, 1) :]
    return found
