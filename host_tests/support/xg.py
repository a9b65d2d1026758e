"""XG messages, framed from the manual without any of the project's code."""

from picoreed_tools.presets import parse_voice
from support.dumps import wt11_dump
from support.rig import SINE, XG, each, wire

XG_ON, GM_ON, GM2_ON = "F0 43 10 4C 00 00 7E 00 F7", "F0 7E 7F 09 01 F7", "F0 7E 7F 09 03 F7"
GS_RESET = "F0 41 10 42 12 40 00 7F 00 41 F7"
# A full-level sine at volume 127, in the centre: -12 dB at its peak, raised by 6 dB in this mode.
CENTRED_SINE = -9.03


def change(address, *data):
    return bytes([0xF0, 0x43, 0x10, 0x4C, *wire(address), *data, 0xF7])


def part(low, *data, number=0):
    return change([0x08, number, low], *data)


def block(address, data):
    body = bytes([0, len(data), *wire(address), *data])
    return bytes([0xF0, 0x43, 0x00, 0x4C, *body, -sum(body) & 127, 0xF7])


def ask_block(live, address):
    return live.ask([0xF0, 0x43, 0x20, 0x4C, *wire(address), 0xF7])


def ask_value(live, address):
    return list(live.ask([0xF0, 0x43, 0x30, 0x4C, *wire(address), 0xF7])[7:-1])


def rpn(number, coarse, fine=None, channel=0):
    return bytes(
        [0xB0 + channel, 101, number >> 7, 100, number & 127, 6, coarse, *([] if fine is None else [38, fine])]
    )


def nrpn(group, item, value, channel=0):
    return bytes([0xB0 + channel, 99, group, 98, item, 6, value])


def user_voice(text=SINE, channel=0):
    """Puts a voice of known sound on a part, dry and at full volume, by way of the user bank."""
    bank = wt11_dump("VMEM", parse_voice(text.replace(";", "\n")) * 32)
    return bank + bytes([0xB0 + channel, 0, 63, 91, 0, 7, 127, 0xC0 + channel, 0])


def trials(cases, seconds, text=SINE):
    """A Take for each list of events, with that voice on part 1."""
    return each([[user_voice(text), *case] for case in cases], seconds, XG)
