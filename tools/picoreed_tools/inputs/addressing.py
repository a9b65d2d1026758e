"""Which part of which port a song's SysEx is for, and how it reads to a module that has only that port's 16 parts.

A big XG module numbers its parts and channels on through its ports: 16 is the first of the second port. A GS message
is for the port that it came by, or at another address for its neighbour. Ports count here from the song's lowest.
"""

from typing import NamedTuple

from picoreed.memory.xg_format import Area, Effect1, Effect2, Multi
from picoreed.midi.codes import CHANNELS
from picoreed_tools.sysex import gs
from picoreed_tools.sysex.songs import gs_data, with_gs_data, with_xg_data, xg_data

_XG_PARTS = 4 * CHANNELS  # a higher number means none
_XG_OFF = 0x7F
_GS_OTHER_PORT = gs.OTHER_PARTS - gs.OWN_PARTS
_GS_PORT_AREAS = (0x41, 0x48, 0x49)  # drum setups and dumps
_GS_CHANNEL = 0x02

Place = tuple[int, int]  # a port, and one of its channels or parts


class ForPort(NamedTuple):
    """A message that concerns the parts of one port alone."""

    port: int
    message: bytes  # as that port's module takes it. It leaves each part on the channel of its own number
    part: int | None = None  # that it gives a channel
    channel: Place | None = None  # None is off


def reaches_across(message: bytes) -> bool:
    """Whether it shows the song to be for one XG module with several ports."""
    found = xg_data(message)
    return found is not None and found[0] in (Area.PART, Area.PART_LEVELS) and CHANNELS <= found[1] < _XG_PARTS


def for_port(message: bytes, port: int, first: int) -> ForPort | None:
    """It came by `port`. XG's parts and channels count from port `first`."""
    if found := xg_data(message):
        area, number, low, data = found
        if area not in (Area.PART, Area.PART_LEVELS):
            return None
        past, part = divmod(number, CHANNELS)
        at = Multi.CHANNEL - low
        if area != Area.PART or not 0 <= at < len(data):
            return ForPort(first + past, with_xg_data(message, area, part, low, data))
        channel = (first + data[at] // CHANNELS, data[at] % CHANNELS) if data[at] < _XG_PARTS else None
        return ForPort(first + past, with_xg_data(message, area, part, low, _with(data, at, part)), part, channel)
    if found := gs_data(message):
        high, middle, low, data = found
        if high & _GS_OTHER_PORT:
            high, port = high - _GS_OTHER_PORT, port ^ 1
        area, block = divmod(middle, CHANNELS)
        if high == gs.OWN_PARTS and area == 1 and 0 <= (at := _GS_CHANNEL - low) < len(data):
            part, channel = gs.PARTS[block] - 1, (port, data[at]) if data[at] < CHANNELS else None
            return ForPort(port, with_gs_data(message, high, middle, low, _with(data, at, part)), part, channel)
        if high in _GS_PORT_AREAS or (high == gs.OWN_PARTS and area in gs.PART_AREAS):
            return ForPort(port, with_gs_data(message, high, middle, low, data))
    return None


def as_heard_at(message: bytes, past: int) -> bytes:
    """A message for all, at the port that is `past` the first. An XG effect is on a part of only one port."""
    if found := xg_data(message):
        area, middle, low, data = found
        address = {(Area.EFFECT1, 1): Effect1.VARIATION_PART, (Area.EFFECT2, middle): Effect2.INSERTION_PART}
        if 0 <= (at := address.get((area, middle), -1) - low) < len(data):
            part = data[at] - past * CHANNELS
            return with_xg_data(message, area, middle, low, _with(data, at, part if 0 <= part < CHANNELS else _XG_OFF))
    return message


def _with(data: bytes, at: int, value: int) -> bytes:
    return data[:at] + bytes([value]) + data[at + 1 :]
