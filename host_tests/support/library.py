"""The library's messages, framed from docs/more-sysex.md without any of the project's code."""

from support.dumps import wt11_dump

NAME_NEXT, BANK, REQUEST, RENAME, REMOVE, STORE, SELECT, LIST, ENTRY = range(6, 15)


def own(*data):
    return bytes([0xF0, 0x7D, 0x70, 0x72, *data, 0xF7])


def packed_sine(name, coarse=4):
    """A packed voice: one operator, at the key's pitch by default, and an octave above it with 8."""
    silent, sounding = [31, 31, 0, 15, 15, 0, 0, 0, 4, 3], [31, 31, 0, 15, 15, 0, 0, 99, coarse, 3]
    common = [0, 35, 0, 0, 0, 0x62, 24, 4, 4, 0, 0, 50, 0, 0, 0, 50, 0]
    return bytes([*silent * 3, *sounding, *common, *name.encode().ljust(10), 99, 99, 99, 50, 50, 50]).ljust(128, b"\0")


def bank_data(label, coarse=4):
    return b"".join(packed_sine(f"{label} {slot + 1}", coarse) for slot in range(32))


def vmem(label, coarse=4):
    return wt11_dump("VMEM", bank_data(label, coarse))


def bank_dump(number, name, data):
    return own(NAME_NEXT, number, *name.encode().ljust(16)) + own(BANK, number, *data, -sum(data) & 127)


def choose(number, voice, channel=0):
    return bytes([0xB0 + channel, 0, 63, 0xB0 + channel, 32, number, 0xC0 + channel, voice])


def voice_name(live):
    """Of the edit buffer, as an editor would ask for it."""
    return live.ask("F0 43 20 03 F7")[6 + 77 :][:10].decode().rstrip()


def set_list(number, name, *entries):
    """Each entry is its kind, bank, slot and shift."""
    data = name.encode().ljust(16) + b"".join(map(bytes, entries))
    return own(0x21, number, *data, -sum(data) & 127)
