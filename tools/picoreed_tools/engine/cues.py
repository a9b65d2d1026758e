"""Playing a run of notes and controllers in one call, because going through Python for each takes a fifth of a render.

The samples are the same. A run ends wherever the firmware's Python has something to do.
"""

from array import array

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE, Core
from picoreed.dsp.tables import TABLES
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.xg_format import Multi
from picoreed.midi.codes import Status
from picoreed.midi.parser_layout import Parser
from picoreed_tools.engine.host import BLOCKS_A_TICK, Host
from picoreed_tools.engine.mixing import CUE_PORT_SHIFT, play_cues
from picoreed_tools.engine.sizes import FRAME_BYTES

_MOST_BLOCKS = SAMPLE_RATE // FRAMES
_MOST_CUES = 1024
_BLOCK_BYTES = FRAMES * FRAME_BYTES
_LENGTHS = bytes(0x80) + bytes([3] * 0x40) + bytes(0x10) + bytes([2] * 0x10 + [3] * 0x10) + bytes(0x10)  # by status


class Cues:
    def __init__(self, host: Host) -> None:
        self._host, self._hosts = host, host.hosts
        self._size = len(host.module.xg().state)
        self._states = host.machine.keep(bytearray(self._size * len(self._hosts)))
        self._pcm = host.machine.keep(bytearray(_MOST_BLOCKS * _BLOCK_BYTES))
        self._cues = host.machine.keep(array("i", bytes(8 * _MOST_CUES)))
        self._count = self._block = 0  # of the cues that wait, and the time of the last
        self._last_block = 0  # that a cue may have in this run
        self._to_tick: set[int] = set()  # the ports that need a tick after it
        self._statuses: dict[int, int] = {}  # by port, the last
        self._followed: dict[int, set[int]] = {}  # by port, the channels whose controllers move an effect

    def add(self, block: int, port: int, data: bytes) -> bool:
        """False if it is not taken: then `play` the others, and feed this one to the host."""
        if not data or len(data) != _LENGTHS[status := data[0]] or (data[1] | data[-1]) > 0x7F:
            return False
        if not (self._count or self._begin()) or self._count == _MOST_CUES or block > self._last_block:
            return False
        if port >= len(self._hosts):
            return False
        if status >= Status.CONTROL and status & 0x0F in self._followed_channels(
            port
        ):  # the next tick moves the effect
            due = max(block, self._block)
            self._last_block = min(self._last_block, due + -due % BLOCKS_A_TICK)
            self._to_tick.add(port)
        self._statuses[port] = status
        second = data[2] if len(data) == 3 else 0
        if not second and status & 0xF0 == Status.NOTE_ON:
            status += Status.NOTE_OFF - Status.NOTE_ON
        at = 2 * self._count
        self._cues[at] = max(block - self._block, 0)
        self._cues[at + 1] = port << CUE_PORT_SHIFT | status << 16 | data[1] << 8 | second
        self._count, self._block = self._count + 1, max(block, self._block)
        return True

    def _begin(self) -> bool:
        for host in self._hosts:
            if not host.is_calm or host.module.mode_number != XG_MODE or host.port.is_in_sysex():
                return False
        if self._host.module.core[Core.PEDALS]:  # a set list's, which Python has to hear
            return False
        self._block = self._host.block
        self._last_block = self._block + _MOST_BLOCKS
        self._followed.clear()
        return True

    def _followed_channels(self, port: int) -> set[int]:
        if port not in self._followed:
            mode = self._hosts[port].module.xg()
            parts = [mode.parts[slot.control.part] for slot in mode.slots if slot.control]
            self._followed[port] = {part.values[Multi.CHANNEL] for part in parts}
        return self._followed[port]

    def play(self) -> bytes:
        """Returns the frames up to the last cue."""
        if not self._count:
            return b""
        host, size, states = self._host, self._size, self._states
        for port in self._statuses:
            states[port * size : (port + 1) * size] = self._hosts[port].module.mode.state
        host.kernels[play_cues](host.cores, len(self._hosts), TABLES, self._pcm, self._cues, self._count, states, size)
        for port, status in self._statuses.items():
            each = self._hosts[port]
            each.module.mode.state[:] = states[port * size : (port + 1) * size]
            each.port.state[Parser.STATUS], each.port.state[Parser.FIRST] = status, 0  # for running status
        self._statuses.clear()
        blocks, host.block, self._count = self._block - host.block, self._block, 0
        host.is_calm = False  # so that its clock is kept
        while self._to_tick:
            host.feed(b"", self._to_tick.pop())
        return bytes(self._pcm[: blocks * _BLOCK_BYTES])
