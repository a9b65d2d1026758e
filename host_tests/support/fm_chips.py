"""Voices for the YM2151 and YM2612: written as files, read as registers, and played by ymfm as the outside reference.

Nothing here uses the project's own readers or laws.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import ymfm

from picoreed_tools.engine import Engine
from picoreed_tools.inputs import input_of, sysex_messages
from picoreed_tools.presets.banks import choose_voice, holdings
from picoreed_tools.sysex.four_op import voice_messages
from support.rig import FULL_VOICE, RATE

OPM_CLOCK, OPN_CLOCK = 3_579_545, 7_670_453
HELD, RELEASED = 1.0, 0.5  # seconds
FB01_LIFT = 8  # steps by which docs/conversion.md says that an FB-01's carriers come out louder
_EDGES = 440 * 2 ** ((np.arange(-42, 55, 4) + 0.5) / 12)  # Hz: thirds of an octave, between semitones
_FRAME, _RANGE = 4096 / 48_000, 40  # seconds; dB under the loudest cell that count
_DT1 = (7, 6, 5, 0, 1, 2, 3, 4)  # by a tracker's detune


@dataclass
class Op:
    tl: int = 127
    mul: int = 1
    dt1: int = 0
    dt2: int = 0
    ks: int = 0
    ar: int = 31
    d1r: int = 0
    d2r: int = 0
    d1l: int = 0
    rr: int = 15
    am: int = 0
    ssg: int = 0


@dataclass
class Patch:
    ops: list  # M1, M2, C1, C2
    con: int = 7
    fl: int = 0
    name: str = "Test"
    pms: int = 0
    ams: int = 0
    lfo: tuple = (0, 0, 0, 0)  # LFRQ, AMD, PMD, wave
    keyed: int = 0x78
    noise: int = 0
    is_opn: bool = False
    transpose: int = 0
    extra: dict = field(default_factory=dict)  # of an FB-01 voice: bytes by their places


def as_opm(patches):
    lines = ["//MiOPMdrv sound bank Paramer Ver2002.04.22", "//LFO: LFRQ AMD PMD WF NFRQ", "//@:[Num] [Name]"]
    for number, patch in enumerate(patches):
        lines += ["", f"@:{number} {patch.name}", "LFO: {} {} {} {} 0".format(*patch.lfo)]
        lines.append(f"CH: 64 {patch.fl} {patch.con} {patch.ams} {patch.pms} {patch.keyed} {patch.noise}")
        for label, place in (("M1", 0), ("C1", 2), ("M2", 1), ("C2", 3)):
            op = patch.ops[place]
            values = op.ar, op.d1r, op.d2r, op.rr, op.d1l, op.tl, op.ks, op.mul, op.dt1, op.dt2, 128 * op.am
            lines.append(f"{label}:" + "".join(f"{value:4}" for value in values))
    return "\r\n".join([*lines, ""]).encode()


def as_tfi(patch):
    rows = (
        [op.mul, _DT1.index(op.dt1), op.tl, op.ks, op.ar, op.d1r, op.d2r, op.rr, op.d1l, op.ssg] for op in patch.ops
    )
    return bytes([patch.con, patch.fl]) + b"".join(map(bytes, rows))


def as_dmp(patch, head=None):
    rows = (
        [op.mul, op.tl, op.ar, op.d1r, op.d1l, op.rr, op.am, op.ks, op.dt2 << 4 | _DT1.index(op.dt1), op.d2r, op.ssg]
        for op in patch.ops
    )
    head = head or [11, 2 if patch.is_opn else 8, 1]
    return bytes([*head, patch.pms, patch.fl, patch.con, patch.ams]) + b"".join(map(bytes, rows))


def fb01_packet(data):
    nibbles = bytes(nibble for byte in data for nibble in (byte & 15, byte >> 4))
    return bytes([*divmod(len(nibbles), 128), *nibbles, -sum(nibbles) % 128])


def fb01_voice(patch):
    """`am` marks the carriers."""
    speed, amd, pmd, wave = patch.lfo
    data = bytearray(patch.name.encode().ljust(7)[:7] + bytes([0, speed, 128 | amd, pmd, patch.keyed]))
    data += bytes([patch.fl << 3 | patch.con, patch.pms << 4 | patch.ams, wave << 5, patch.transpose % 256])
    for op in (patch.ops[place] for place in (0, 2, 1, 3)):
        data += bytes([op.tl, 0, 0, op.dt1 << 4 | op.mul, op.ks << 6 | op.ar, op.am << 7 | op.d1r])
        data += bytes([op.dt2 << 6 | op.d2r, op.d1l << 4 | op.rr])
    data += bytes(16)
    for place, value in patch.extra.items():
        data[place] = value
    return fb01_packet(data)


def as_fb01(patches, head="75 00 00 00 00"):
    voices = b"".join(fb01_voice(patches[number % len(patches)]) for number in range(48))
    return bytes.fromhex(f"F0 43 {head}") + fb01_packet(b"user 1".ljust(32)) + voices + b"\xf7"


def patches_in(data, suffix, key=60, velocity=100):
    """An FB-01 sets its registers by the key and the velocity."""
    if suffix == ".tfi":
        rows = np.frombuffer(data, np.uint8, 40, 2).reshape(4, 10).tolist()
        ops = [
            Op(tl, mul, _DT1[dt], 0, ks, ar, d1, d2, sl, rr, 0, ssg)
            for mul, dt, tl, ks, ar, d1, d2, rr, sl, ssg in rows
        ]
        return [Patch(ops, data[0], data[1], is_opn=True)]
    if suffix == ".dmp":
        ops = [
            Op(tl, mul, _DT1[dt & 7], dt >> 4, ks, ar, d1, d2, sl, rr, am, ssg)
            for mul, tl, ar, d1, sl, rr, am, ks, dt, d2, ssg in np.frombuffer(data, np.uint8, 44, 7)
            .reshape(4, 11)
            .tolist()
        ]
        return [Patch(ops, data[5], data[4], is_opn=data[1] != 8)]  # whose LFO is off until a song starts it
    if suffix == ".opm":
        return [_opm_patch(part) for part in re.split(r"(?m)^@:", data.decode("latin-1"))[1:]]
    packets = np.frombuffer(data[-1 - 48 * 131 : -1], np.uint8).reshape(48, 131)
    return [_fb01_patch(row.tolist(), key, velocity) for row in packets[:, 2:-1:2] | packets[:, 3:-1:2] << 4]


def _opm_patch(text):
    rows = {label: list(map(int, row.split())) for label, row in re.findall(r"(?m)^(\w+):([ \t\d]+)", text)}
    ops = [
        Op(tl, mul, dt1, dt2, min(ks, 3), ar, d1, d2, sl, rr, am > 0)
        for ar, d1, d2, rr, sl, tl, ks, mul, dt1, dt2, am in (rows[label] for label in ("M1", "M2", "C1", "C2"))
    ]
    _, fl, con, ams, pms, keyed, noise = rows["CH"]
    return Patch(ops, con, fl, text.split("\n")[0].split(" ", 1)[1].strip(), pms, ams, rows["LFO"][:4], keyed, noise)


def fb01_level(is_carrier, sensitivity, velocity, curve, depth, key):
    """The attenuation that the FB-01 adds, from the ends and middles of its firmware's tables."""
    middle, softest, hardest = (24, 21, -24) if is_carrier else (8, 7, -8)
    touch = middle + sensitivity / 7 * np.interp(velocity, (1, 66, 127), (softest, 0, hardest))
    shapes = ((0, 31, 66, 111), (127, 111, 58, 3), (0, 20, 80, 255), (255, 210, 59, 3))
    return round(touch + depth * np.interp(key, (13, 38, 66, 102), shapes[curve]) / 64)


def _fb01_patch(data, key, velocity):
    transpose, ops = (data[15] ^ 128) - 128, []
    for start in (16, 32, 24, 40):
        tl, touch, scaling, ratio, attack, d1, d2, release = data[start : start + 8]
        curve = ratio >> 7 << 1 | touch >> 7
        tl += (scaling & 15) + fb01_level(d1 >> 7, touch >> 4 & 7, velocity, curve, scaling >> 4, key + transpose)
        ar = attack & 31
        if by_velocity := d1 >> 5 & 3:
            ar = min(31, max(2, ar + round(by_velocity * (velocity - 64) / 16)))
        op = Op(0, ratio & 15, ratio >> 4 & 7, d2 >> 6, attack >> 6, ar, d1 & 31, d2 & 31, release >> 4, release & 15)
        ops.append(replace(op, tl=min(127, max(0, tl - FB01_LIFT * (d1 >> 7))), am=d1 >> 7))
    lfo = data[8], data[9] & 127, data[10] & 127, data[14] >> 5 & 3
    name = bytes(data[:7]).decode()
    con, fl = data[12] & 7, data[12] >> 3 & 7
    return Patch(ops, con, fl, name, data[13] >> 4 & 7, data[13] & 3, lfo, data[11] & 0x78, transpose=transpose)


def reference(patch, key, opn=ymfm.YM2612):
    """The samples, on the scale of our own output, and their rate."""
    chip = opn(OPN_CLOCK) if patch.is_opn else ymfm.YM2151(OPM_CLOCK)
    chip.reset()
    rate, full, registers, (key_register, key_on) = (_opn if patch.is_opn else _opm)(patch, key + patch.transpose)
    stretches = []
    for writes, seconds in (([*registers, (key_register, key_on)], HELD), ([(key_register, 0)], RELEASED)):
        for register, value in writes:
            chip.write_address(register)
            chip.write_data(value)
        stretches.append(np.array(chip.generate(round(seconds * rate))).reshape(-1, 2)[:, 0])
    return np.concatenate(stretches) / full * FULL_VOICE, rate


def _opm(patch, key):
    octave, step = divmod(min(max(key - 13, 0), 95), 12)
    speed, amd, pmd, wave = patch.lfo
    registers = [(0x18, speed), (0x19, amd), (0x19, 128 | pmd), (0x1B, wave), (0x28, octave << 4 | step + step // 3)]
    registers += [(0x20, 0xC0 | patch.fl << 3 | patch.con), (0x38, patch.pms << 4 | patch.ams)]
    for place, op in enumerate(patch.ops):
        values = [op.dt1 << 4 | op.mul, op.tl, op.ks << 6 | op.ar, op.am << 7 | op.d1r, op.dt2 << 6 | op.d2r]
        registers += zip(range(0x40 + 8 * place, 0x100, 0x20), [*values, op.d1l << 4 | op.rr], strict=True)
    return OPM_CLOCK / 64, 8191, registers, (0x08, patch.keyed)


def _opn(patch, key):
    rate, block = OPN_CLOCK / 144, key // 12 - 1
    number = round(440 * 2 ** ((key - 69) / 12) * 2 ** (21 - block) / rate)
    registers = [
        (0xA4, block << 3 | number >> 8),
        (0xA0, number & 255),
        (0xB0, patch.fl << 3 | patch.con),
        (0xB4, 0xC0),
    ]
    for place, op in enumerate(patch.ops):
        values = [op.dt1 << 4 | op.mul, op.tl, op.ks << 6 | op.ar, op.d1r, op.d2r, op.d1l << 4 | op.rr, op.ssg]
        registers += zip(range(0x30 + 4 * place, 0xA0, 0x10), values, strict=True)
    return rate, 256 * 128 * 64 / (6 * 65), registers, (0x28, 0xF0)  # ymfm's scaling of the 9-bit output


def converted(data, path):
    """A function from a voice's number to its patch, as the commands choose it."""
    held = holdings(path, sysex_messages(input_of(data, path)))
    return lambda number: choose_voice(path, held, number).patch


def ours(patch, key, velocity):
    with Engine("wt11") as engine:
        engine.send(b"".join(voice_messages(patch)) + bytes([0xB0, 91, 0, 0x90, key, velocity]))
        held = engine.render(round(HELD * RATE))
        engine.send(bytes([0x80, key, 0]))
        return np.concatenate([held, engine.render(round(RELEASED * RATE))])[:, 0] / 32768, RATE


def _levels(samples, rate):
    """In dB, by frame and band."""
    size = round(_FRAME * rate)
    window = np.hanning(size)
    padded = np.concatenate([np.full(size // 2, samples[0]), samples])
    starts = np.round(np.arange(int(2 * (HELD + RELEASED) / _FRAME) - 1) * _FRAME / 2 * rate).astype(int)
    frames = padded[starts[:, None] + np.arange(size)]
    power = np.abs(np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * window)) ** 2 / (size * window @ window)
    bands = np.digitize(np.fft.rfftfreq(size, 1 / rate), _EDGES)[:, None] == np.arange(1, len(_EDGES))
    return 10 * np.log10(power @ bands + 1e-14)


def distances(theirs, our_sound):
    """Mean dB between the cells within 40 dB of the loudest: as they are, and with the two equally loud."""
    real, own = _levels(*theirs), _levels(*our_sound)
    floor = real.max() - _RANGE
    found = []
    for gain in (0, np.median((own - real)[real > real.max() - _RANGE / 2])):
        first, second = np.maximum(real, floor), np.maximum(own - gain, floor)
        found.append(np.abs(first - second).sum() / (np.maximum(first, second) > floor).sum())
    return tuple(found)


def compare_file(path, notes, opn=ymfm.YM2612):
    """The name and the distances of each voice. `notes` gives a key and a velocity for each in turn."""
    data, suffix = path.read_bytes(), path.suffix.lower()
    patch_of = converted(data, path)
    for index, (patch, (key, velocity)) in enumerate(zip(patches_in(data, suffix), notes, strict=False)):
        if patch.name != "no Name":
            theirs = reference(patches_in(data, suffix, key, velocity)[index], key, opn)
            if np.ptp(theirs[0]) > 0.002:
                yield patch.name, *distances(theirs, ours(patch_of(index + 1), key, velocity))
