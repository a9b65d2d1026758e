"""What the soak test plays: songs, dumps of every dialect and mode switches, as a script for on_micropython.py."""

import struct
from collections import Counter
from functools import cache

from abuse.on_micropython import CHECK, RECORD, REST, TICK_MS, WAIT_THINLY, WIRE
from picoreed_tools.inputs import read_input, sysex_messages
from picoreed_tools.playlist import BYTE_SECONDS
from support import corpus, desks, scenarios
from support.dumps import WT11_DUMPS, bulk, wt11_dump
from support.front_panel import EDIT, INC, PLAY, STORE, UTIL, remote
from support.rig import wire
from support.xg import GM2_ON, GM_ON, GS_RESET, XG_ON

GM_OFF = "F0 7E 7F 09 02 F7"
_PIECE = 32  # bytes
_LONGEST_RELEASE_MS = 60_000


class Script:
    def __init__(self, wait=WAIT_THINLY):
        self.data = bytearray()
        self._wait = wait
        self._owed = 0.0  # ticks

    def _add(self, action, value=0, data=b""):
        self.data += struct.pack(RECORD, action, value, len(data)) + data

    def wait(self, seconds):
        ticks, self._owed = divmod(self._owed + seconds * 1000 / TICK_MS, 1)
        if ticks:
            self._add(self._wait, int(ticks))

    def send(self, *messages, byte_seconds=BYTE_SECONDS):
        data = b"".join(map(wire, messages))
        for start in range(0, len(data), _PIECE):
            piece = data[start : start + _PIECE]
            self.wait(len(piece) * byte_seconds)
            self._add(WIRE, data=piece)

    def rest(self):
        self._add(REST, _LONGEST_RELEASE_MS)

    def check(self):
        self._add(CHECK)

    def play(self, events, seconds):
        """The start of a song. Then its keys and pedals come up one by one: All Notes Off would hide a stuck note."""
        down, now = Counter(), 0
        for time, data in events:
            if time > seconds:
                break
            self.wait(time - now)
            self.send(data, byte_seconds=0)
            now = time
            if data[0] >> 4 in (8, 9):
                key = data[0] & 15, data[1]
                down[key] = down[key] + 1 if data[0] >> 4 == 9 and data[2] else max(0, down[key] - 1)
        self.send(*([0x80 + channel, key, 0] for channel, key in down.elements()))
        self.send(*([0xB0 + channel, 64, 0, 66, 0] for channel in range(16)))


def _song(number, on_one_channel):
    """From its first note. On one channel it also loses its SysEx, which would end WT11 mode."""
    files = sorted(corpus.ROOT.glob("midi/songs/*.mid")) + sorted(corpus.ROOT.glob("midi/piano/*.mid"))
    if not files:
        return [(step / 8, bytes([0x90, 40 + step * 7 % 41, step % 3 * 50])) for step in range(1000)]
    events = [(event.time, event.data) for event in read_input(files[number % len(files)]).events()]
    if on_one_channel:
        events = [(time, bytes([data[0] & 0xF0]) + data[1:]) for time, data in events if 0x80 <= data[0] < 0xF0]
        # Programs 1-32 are the random performances of the last round, which may not listen to this channel.
        events = [(time, bytes([0xC0, data[1] | 32]) if data[0] == 0xC0 else data) for time, data in events]
    first = next(time for time, data in events if data[0] >> 4 == 9)
    return [(max(0, time - first), data) for time, data in events]


@cache
def _real_dumps():
    names = ("syx/dx*_bank*.syx", "syx/*_voice_*.syx", "midi/dumps/xg/*.syx", "midi/dumps/01v96/bulkdump_full.txt")
    files = sorted(file for name in names for file in corpus.ROOT.glob(name))
    return [[message for _, message in sysex_messages(read_input(file))] for file in files]


def _wt11_request(name):
    return bytes([0xF0, 0x43, 0x20, WT11_DUMPS[name][0], *WT11_DUMPS[name][1], 0xF7])


def _dumps(script, seed):
    """Each lot is new, so that it is saved, and part of it is asked for again."""
    wt11 = [wt11_dump(name, desks.noise(WT11_DUMPS[name][2], seed)) for name in ("VMEM", "PMEM2", "PMEM")]
    script.send(*wt11, _wt11_request("PMEM2"), _wt11_request("ACED2"))
    script.send("F0 43 20 4C 08 00 00 F7", "F0 7E 7F 06 01 F7", desks.setting(3, seed % 5), "F0 7D 70 72 04 F7")
    for dumps in (
        desks.fx770_all_bulk(seed)[90:],
        desks.record_01v96("C", 256, 4032, 300, seed=seed) + desks.record_01v96("V", seed % 8, 62, seed=seed),
        [bulk(desks.M01V + name + desks.noise(size, seed)) for name, size in ((b"M\1", 2000), (b"Q\x30", 40))],
    ):
        script.send(*dumps, desks.request_for(dumps[0]))
    script.send(desks.change_01v(0x120, *desks.noise(40, seed, 256)), desks.change_01v(5, seed & 255, kind=1))
    script.send(desks.call_01v(0x10, 1 + seed % 9, 0x7F), desks.call_01v(0x11, 40 + seed % 9, 0))
    script.send(desks.call_01v(0x00, 1 + seed % 9, 0x7F), desks.request_01v(0x120, 40))
    script.send(XG_ON)  # ends the notes that were held all this while
    script.rest()


def _play_wildly(script, seed, steps):
    for mode, stream in ((GM_OFF, scenarios.wt11_steps), (XG_ON, scenarios.xg_steps)):
        script.send(mode)
        for data in stream(seed, steps):
            script.send(data)
            script.wait(0.02)


def one_round(script, seed, song_seconds):
    """Three checks: after a song in each mode, and at the end."""
    real_dumps = _real_dumps()
    for number, mode in enumerate(([XG_ON, GM_ON, GM2_ON, GS_RESET][seed % 4], GM_OFF)):
        script.send(mode, [0xC0, 32 + seed * 7 % 96])
        script.play(_song(seed + 6 * number, on_one_channel=mode == GM_OFF), song_seconds)
        script.rest()
        script.check()
    _play_wildly(script, seed, 12 + song_seconds)
    script.send(*real_dumps[seed % len(real_dumps)] if real_dumps else ())
    script.send("F0 41 10 42 12 40 11 16 40 59 F7")
    script.send("F0 43 10 10 7B 04 01 F7")
    _dumps(script, seed)
    script.send(GM_OFF, remote(PLAY, EDIT, INC, UTIL, PLAY, STORE, STORE, PLAY))
    script.send(wt11_dump("PCT", [byte for program in range(128) for byte in (0, program)]), XG_ON)
    script.send("F0 43 10 4C 00 00 7F 00 F7")  # or an insertion effect's control depths would keep their heap
    script.rest()
    script.wait(6)
    script.check()
