"""What the fuzzer drives. Each target takes any bytes, and raises only if the product has done wrong.

Unless it is `thorough`, a target takes the bytes in and renders a block, on a module that is used again and again.
The fuzzer explores with that, and each input that reached new code is then checked thoroughly.
"""

import io
import re
import tempfile
import zlib
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

import numpy as np

from abuse.snapshot import Folder, Snapshot, files_in
from picoreed.dsp.layout import FADE_BLOCKS, LIMITER_UNITY, Core
from picoreed.memory.performance_format import INIT_SETUP
from picoreed.memory.settings_format import INIT_SETTINGS
from picoreed_tools import cli
from picoreed_tools.engine.host import TWINS
from picoreed_tools.errors import UserError
from picoreed_tools.playlist import read_source
from picoreed_tools.wasm import Machine
from support import desks, library, measure
from support.dumps import WT11_DUMPS, bulk, wt11_dump
from support.front_panel import EDIT, EFFECT, INC, PLAY, POWER, STORE, UTIL, remote
from support.library import choose, own
from support.rig import FULL_VOICE, SINE, WT11, XG, Live, voice, wire
from support.xg import GM2_ON, GS_RESET, XG_ON, block, change, nrpn, rpn, user_voice

_UNITS = ("fx770", "mixer_01v96", "mixer_01v")
_HIGH_A, _HIGH_A_HERTZ = 105, 3520  # a few blocks hold enough cycles of it to measure
_MEND, _ENDS_IN_XG, _STARTS_IN_XG = 1, 2, 4  # bits of an input's first byte
_COUNTERS = 4096  # more than the kernels have branches
_STORED_BEFORE = desks.fx770_table(7)
_WT11_REQUESTS = [bytes([0xF0, 0x43, 0x20, number, *tag, 0xF7]) for number, tag, _ in WT11_DUMPS.values()]
_DESK_DUMPS = [
    desks.fx770_program(3),
    bulk(desks.FX770 + b"U \0\0\2"),
    *desks.record_01v96("V", 1, 20),
    *desks.record_01v96("Q", 41, 30, 10),
    bulk(desks.M01V + b"M\1" + bytes(20)),
    bulk(desks.M01V + b"Q\x30" + bytes(20)),
]
_DESK_CHANGES = [
    desks.change_01v(0x120, 1, 200),
    desks.change_01v(5, 9, kind=1),
    desks.message_01v(0x10, 0x40, 0, 5, 9),
    desks.call_01v(0x10, 1, 0x7F),
    desks.call_01v(0x30, 1, *b"Title"),
    desks.call_01v(0x11, 40, 0),
    bulk(desks.M01V + b"Y\x29" + bytes(26)),
    bulk(desks.M01V + b"Q\x60" + bytes(36)),
]
_DESK_READS = [
    *map(desks.request_for, _DESK_DUMPS),
    desks.request_01v(5, 2, kind=1),
    desks.title_request_01v(0x30, 1),
    desks.call_01v(0x00, 1, 0x7F),
    desks.call_01v(0x01, 40, 1),
]
_LIBRARY_CHANGES = [(library.STORE, 3, 1), (library.RENAME, 3, *b"Renamed".ljust(16)), (library.SELECT, 3, 0, 1)]
_LIBRARY_READS = [(library.LIST,), (library.REQUEST, 3), (library.REMOVE, 3)]
_TX81Z_CHANGES = [
    bulk(b"LM  MCRTE0" + bytes(range(60, 84))),
    "F0 43 10 10 7C 00 02 F7 F0 43 10 10 7F 7F 00 21 F7",
    *(f"F0 43 10 13 {switch} F7" for switch in ("44 7F", "41 7F", "48 7F", "41 00", "48 7F")),
]
_GS_CHANGES = ["40 01 30 02", "40 11 15 01", "40 11 30 50", "40 21 00 45", "41 02 26 50", "40 03 00 01 10"]
_PLAYING = "90 3C 64 40 64 B0 02 50 40 7F 41 7F 05 20 E0 00 50 D0 30 A0 3C 10 80 3C 00 99 26 7F FE F8 C0 21 90 30 40"


@cache
def machine():
    """The one on which the fuzzer explores."""
    return Machine(TWINS, _COUNTERS)


def _joined(*messages):
    return b"".join(map(wire, messages))


@cache
def _sine(mode):
    """A reset, and then a centred sine with no effects."""
    if mode == XG:
        return _joined("F0 43 10 4C 00 00 7F 00 F7", XG_ON, user_voice())
    performance = wt11_dump("PCED2", [0, 1] * 8) + wt11_dump("PCED", [8, 0, 0, 16, 0, 127, 7, 24, 99, 3, 0, 0])
    return _joined(XG_ON, "F0 7E 7F 09 02 F7", performance, voice(SINE))


def _note_after_a_reset(live, mode):
    """The setup and settings are put back as the panel would: they can shut out the SysEx that would do it."""
    live.module.wt11.setup[:] = INIT_SETUP
    live.module.change_settings(0, INIT_SETTINGS)
    live.send(own(0x05, 0))  # a set list's transposition outlasts dumps and resets, until another sound is selected
    live.send(_sine(mode))
    deadline = live.seconds + 5
    live.listen(FADE_BLOCKS + 2)  # or the note would start with the controllers still gliding back
    while live.module.core[Core.LIMITER_GAIN] < LIMITER_UNITY:  # it takes a while to recover from a loud chord
        assert live.seconds < deadline
        live.listen(30)
    live.send([0x90, _HIGH_A, 127])
    assert live.held_keys() == [_HIGH_A]
    return live.listen(6)[-256:]


@cache
def _right_level(mode):
    """Of a module that has been sent nothing else."""
    level = measure.level(_note_after_a_reset(Live(), mode)[:, 0])
    assert abs(level - measure.decibels(FULL_VOICE)) < 7
    return level


def _assert_sounds_right(live, mode):
    for side in _note_after_a_reset(live, mode).T:
        steps = np.diff(side)  # without what the DC filter remembers of earlier sound
        cosine = steps[1:-1] @ (steps[:-2] + steps[2:]) / (2 * steps[1:-1] @ steps[1:-1])  # of a sine's phase step
        assert abs(measure.cents(np.arccos(cosine) * measure.RATE / (2 * np.pi), _HIGH_A_HERTZ)) < 10
        assert abs(measure.level(side - side.mean()) - _right_level(mode)) < 0.5


def _everything_stored(live):
    memory = live.module.wt11
    ours = [memory.voices, memory.performances, memory.programs, memory.setup, memory.performance, live.module.settings]
    units = _UNITS if any(live.state.glob("01v*")) else _UNITS[:1]  # an 01V's backup is slow even when it is empty
    return {unit: desks.backed_up(live, unit) for unit in units} | {"own": list(map(bytes, ours))}


def _roland(body):
    return wire("F0 41 10 42 12") + body + bytes([-sum(body) & 127, 0xF7])


def _mended(match):
    """A dump with its byte count and checksum made right, which mutation alone would seldom achieve."""
    message = match[0]
    if message[3] == 0x4C:
        body = bytes([(len(message) - 11) >> 7 & 127, (len(message) - 11) & 127]) + message[6:-2]
        return message[:4] + body + bytes([-sum(body) & 127, 0xF7])
    return bulk(message[6:-2], message[3], message[2])


def _started(state, mode, **options):
    live = Live(state, mode, voices=4, **options)
    live.send(_STORED_BEFORE)
    return live


@cache
def _snapshot(mode):
    live = _started(None, mode, machine=machine())
    live.module.xg()  # as a board does when it starts
    return Snapshot(live)


def wire_bytes(data, thorough=True):
    """The first byte has options, and the rest go to MIDI IN."""
    options, garbage = data[0] if data else 0, data[1:]
    if options & _MEND:
        garbage = re.sub(rb"\xf0\x43[\x00-\x0f][\x00-\x7f]{7,4100}\xf7", _mended, garbage)
    mode = XG if options & _STARTS_IN_XG else WT11
    if not thorough:
        live = _snapshot(mode).restore()
        live.ask(garbage)
        live.advance(1)
        return
    with tempfile.TemporaryDirectory() as state:
        live = _started(state, mode)
        live.ask(garbage)
        live.listen(1)  # an index outside its buffer raises
        live.module.panel.lines()
        live.module.reception.hang_up(live.port)
        live.module.store.flush()
        later = Live(state)
        stored = _everything_stored(later)
        assert stored == _everything_stored(live)
        assert not [fault for fault in live.faults + later.faults if fault.startswith(("damaged", "cannot save"))]
        assert _STORED_BEFORE in stored["fx770"] or _STORED_BEFORE[6:16] in re.sub(rb"[\xf8-\xff]", b"", garbage)
        _assert_sounds_right(live, XG if options & _ENDS_IN_XG else WT11)


def wire_seeds():
    streams = [
        [_PLAYING, rpn(0, 12), nrpn(1, 8, 70), nrpn(0x18, 38, 70), "B0 00 7F 20 00 7E 01 78 00 79 00 C0 05", _PLAYING],
        [voice(SINE), "F0 43 10 12 34 05 F7 F0 43 10 13 02 05 F7 F0 43 10 12 5D 07 F7", _PLAYING],
        [wt11_dump("PCED2"), wt11_dump("PCED", [8, 0, 1, 0, 0, 127]), "F0 43 10 10 6E 10 03 F7", _PLAYING],
        [wt11_dump("SETUP", [64, 24, 17]), "F0 43 10 10 7F 21 00 45 F7 F0 43 10 10 77 00 50 F7", *_WT11_REQUESTS[:5]],
        [wt11_dump("PCT"), wt11_dump("PMEM2"), "F0 43 10 10 05 30 F7", _PLAYING],
        [remote(EDIT, INC, EDIT, INC, EFFECT, UTIL, INC, UTIL, UTIL, INC, PLAY, STORE, STORE, POWER), _PLAYING],
        [XG_ON, change("02 01 40", 5, 0), change("03 00 00", 0x49, 0), change("03 00 0C", 0), _PLAYING],
        [change("08 00 0B", 90), change("30 26 00", 60), block("00 00 00", [0, 4, 0, 0, 100, 0, 64]), _PLAYING],
        ["F0 43 20 4C 08 00 00 F7 F0 43 30 4C 02 01 00 F7 F0 43 10 27 30 00 00 08 00 00 F7 F0 43 73 01 02 F7"],
        [GM2_ON, "F0 7F 7F 04 05 01 01 01 01 02 00 03 F7 F0 7F 7F 09 03 00 10 00 42 F7 F0 7F 7F 04 03 00 50 F7"],
        [GS_RESET, "F0 7F 7F 0A 01 09 26 07 50 F7 F0 7E 7F 06 01 F7 F0 7E 7F 08 08 03 7F 7F", [64] * 12, "F7"],
        [desks.setting(2, 1), desks.setting(desks.ECHO_01V, 1), "F0 7D 70 72 04 F7 F0 7D 70 72 05 22 F7", _PLAYING],
        [GS_RESET, *(_roland(wire(body)) for body in _GS_CHANGES), _PLAYING],
        [rpn(6, 3), "91 3C 64 E1 00 50 D1 40 B1 4A 20", "F0 7F 7F 08 02 00 01 3C 3D 10 00 F7", rpn(3, 0), _PLAYING],
        [*(own(*data) for data in _LIBRARY_CHANGES), choose(3, 1), *(own(*data) for data in _LIBRARY_READS), _PLAYING],
        [*_TX81Z_CHANGES, "F0 43 10 10 0B 01 F7 F0 43 10 10 62 01 F7 F0 43 20 7E", b"LM  8976S1\xf7", _PLAYING],
        [*_DESK_DUMPS, *_DESK_READS[: len(_DESK_DUMPS)]],
        [*_DESK_CHANGES, *_DESK_READS[len(_DESK_DUMPS) :]],
    ]
    return [bytes([_MEND | number % 4 << 1]) + _joined(*stream) for number, stream in enumerate(streams)]


@cache
def _heads():
    """How the seeds' SysEx messages begin, as far as it takes to pick a dialect and a kind of message."""
    messages = re.findall(rb"\xf0[\x00-\x7f]*\xf7", b"".join(seed[1:] for seed in wire_seeds()))
    return {message: message[: 14 if message[6:8] == b"LM" else 5 if message[1] == 0x41 else 4] for message in messages}


@cache
def _kinds():
    return sorted(set(_heads().values()))


def dialect_messages(data, thorough=True):
    """As `wire_bytes`, but all SysEx, well framed and with right checksums. A byte from 0x80 up picks what begins."""
    stream = bytes([(data[0] if data else 0) | _MEND])
    for kind, body in re.findall(rb"([\x80-\xff])([\x00-\x7f]*)", data[1:]):
        head = _kinds()[(kind[0] & 0x7F) % len(_kinds())]
        stream += _roland(body) if head[1] == 0x41 else head + body + b"\xf7"
    wire_bytes(stream + b"\x90\x3c\x64", thorough)


def dialect_seeds():
    """One message each."""
    return [
        bytes([number % 4 << 1, 0x80 + _kinds().index(head)]) + message[len(head) : -2 if head[1] == 0x41 else -1]
        for number, (message, head) in enumerate(_heads().items())
    ]


@cache
def sound_files():
    """One of every kind, by name."""
    live = Live()
    live.send(*(wt11_dump(name) for name in ("VMEM", "PMEM", "PCT")), wt11_dump("SETUP", [60, 24, 17]))
    live.send(desks.setting(3, 1), *_DESK_DUMPS, *_DESK_CHANGES, own(*_LIBRARY_CHANGES[0]), _TX81Z_CHANGES[0])
    live.module.store.flush()
    return files_in(live.state)


@cache
def _sound_folder():
    path = Live().state
    return path, Folder(path, sound_files())


def _read_everything(victim):
    """That could be in this file."""
    tuned = "F0 43 10 10 0B 01 F7 F0 43 20 7E", b"LM  8976S1\xf7"
    reads = {"library": [choose(3, 1), own(library.LIST), own(library.REQUEST, 3)], "tx81z": tuned}
    for folder, model in (("fx770", desks.FX770), ("01v96", desks.M01V96), ("01v_bulk", desks.M01V)):
        reads[folder] = [request for request in _DESK_READS if model in request]
    reads["01v"] = [request for request in _DESK_READS if request[3] == 0x3E]
    return _joined(*reads.get(victim.parts[0], ["C0 01"]), "90 3C 64")


def _start_with(victim, garbage, mode):
    (path, folder), writes = _sound_folder(), [True]
    folder.write(victim, garbage)
    _snapshot.cache_clear()  # what they keep in the machine is about to go
    machine().clear()
    try:
        live = Live(path, mode, voices=4, machine=machine())
        writes = desks.count_writes(live)
        writes += live.faults  # a damaged file has been moved aside
        live.ask(_read_everything(victim))
        live.advance(1)
    finally:
        folder.restore() if writes else folder.write(victim)


def stored_file(data, thorough=True):
    """The first byte has options, the second picks a file, and the rest replace it.

    Mended, they are the data of a file of the right size and with a sound header, such as only its contents can spoil.
    """
    files, (options, number), garbage = sound_files(), data[:2].ljust(2), data[2:]
    victim = list(files)[number % len(files)]
    if options & _MEND:
        body = (garbage + files[victim][12:][len(garbage) :])[: len(files[victim]) - 12]
        garbage = b"PRD\1" + len(body).to_bytes(4, "little") + zlib.crc32(body).to_bytes(4, "little") + body
    mode = XG if options & _STARTS_IN_XG else WT11
    if not thorough:
        _start_with(victim, garbage, mode)
        return
    with tempfile.TemporaryDirectory() as state:
        for name, content in (files | {victim: garbage}).items():
            Path(state, name).parent.mkdir(exist_ok=True)
            Path(state, name).write_bytes(content)
        live = Live(state, mode, voices=4)
        _everything_stored(live)
        assert all(Path(state, name).read_bytes() == files[name] for name in files if name != victim)
        live.module.panel.lines()
        live.send("90 3C 64")
        live.listen(1)
        live.ask(_read_everything(victim))
        called = victim.as_posix().replace("library/", "library bank ")
        assert {fault for fault in live.faults if "damaged" in fault} <= {f"damaged memory: {called}"}
        _assert_sounds_right(live, XG if options & _ENDS_IN_XG else WT11)


def stored_seeds():
    files = list(enumerate(sound_files().values()))
    mended = [bytes([_MEND | number % 4 << 1, number]) + content[12:300] for number, content in files]
    return mended + [bytes([0, number]) + content for number, content in files if len(content) < 200]


def _command(*arguments):
    """Returns whether it succeeded. A refusal is one line, and nothing printed can command a terminal."""
    out, errors = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(errors):
        status = cli.main([str(argument) for argument in arguments])
    assert status == 0 or (status, out.getvalue(), errors.getvalue().count("\n")) == (1, "", 1)
    assert (out.getvalue() + errors.getvalue()).replace("\n", "").isprintable()
    return status == 0


def host_file(data, thorough=True):
    """A file for `inspect`, `convert` and the reader of `render` and `load`. Its text must give back its SysEx."""
    with tempfile.TemporaryDirectory() as folder:
        file, text, sysex = (Path(folder, name) for name in ("input", "out.txt", "out.syx"))
        file.write_bytes(data)
        _command("inspect", file)
        try:
            source = read_source(file)
        except UserError:
            return
        assert all(0 <= seconds <= source.duration + 1e-6 for seconds, _ in source.events())
        if thorough and _command("convert", file, "-o", text):
            assert _command("convert", text, "-o", sysex)
            assert sysex.read_bytes() == b"".join(source.sysex())
            assert _command("convert", file, "--repair", "-o", sysex)


def host_seeds():
    track = wire("00 FF 51 03 07 A1 20 00 F0 05 7E 7F 09 01 F7 00 FF 03 01 41 00 C0 05 10 90 3C 64 81 00 3C 00")
    track += wire("00 F0 02 43 10 05 F7 04 12 34 05 F7 00 FF 2F 00")
    song = b"MThd\0\0\0\6\0\1\0\2\0\x60" + (b"MTrk" + len(track).to_bytes(4, "big") + track) * 2
    riff = b"RIFF" + (len(song) + 12).to_bytes(4, "little") + b"RMIDdata" + len(song).to_bytes(4, "little") + song
    hex_text = "# a reset\r\nF0 43 10 4C 00 00 7E 00 F7\r\n0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7\r\n"
    presets = '[voice "Reed"]\nop1_level = 99\nop1_wave = w2\n[message]\nhex = F0 7E 7F 09 01 F7\n'
    presets += '[performance "Solo"]\n[program_table]\nprogram1 = A07\n[setup]\n'
    texts = [hex_text.encode(), hex_text.encode("utf-16"), presets.encode()]
    return [song, riff, *texts, *(seed[1:] for seed in wire_seeds())]


TARGETS = {
    "wire": (wire_bytes, wire_seeds),
    "dialect": (dialect_messages, dialect_seeds),
    "stored": (stored_file, stored_seeds),
    "host": (host_file, host_seeds),
}
