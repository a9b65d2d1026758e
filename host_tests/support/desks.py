"""Messages of the 01V, 01V96i and FX770, framed from the manuals' figures without any of the project's code."""

import random
import re

from picoreed.midi.sysex_kinds import Name
from support.dumps import bulk

M01V, M01V96, FX770 = b"LM  8B34", b"LM  8C93", b"LM  8A20"
CHANNEL_01V, ECHO_01V, CHANNEL_01V96, CHANNEL_FX770 = 7, 8, 9, 10  # setting numbers


def setting(number, value):
    return bytes([0xF0, 0x7D, 0x70, 0x72, 1, number, value, 0xF7])


def noise(length, seed, top=128):
    return bytes(random.Random(repr(seed)).choices(range(top), k=length))


def split(stream):
    """Into messages. Nothing may lie between them."""
    messages = re.findall(rb"\xf0[\x00-\x7f]*\xf7", stream)
    assert b"".join(messages) == stream
    return messages


def on_device(message, device):
    return message[:2] + bytes([message[2] & 0xF0 | device]) + message[3:]


def request_for(dump, device=0):
    name = dump[6 : 17 if dump[6:14] == M01V96 else 16]
    return bytes([0xF0, 0x43, 0x20 | device, 0x7E]) + name + b"\xf7"


def fx770_program(number, seed=0):
    return bulk(FX770 + b"M" + bytes([number]) + noise(134, (number, seed)))


def fx770_table(bank, seed=0):
    return bulk(FX770 + b"T" + bytes([bank]) + noise(128, (bank, seed)))


def fx770_all_bulk(seed=0):
    programs = [fx770_program(number, seed) for number in range(100)]
    return programs + [fx770_table(bank, seed) for bank in range(1, 8)] + [bulk(FX770 + b"S \1\0" + noise(22, seed))]


def block_01v96(letter, number, data, this=0, last=0):
    return bulk(M01V96 + letter.encode() + bytes([number >> 7, number & 127, last, this]) + data)


def record_01v96(letter, number, *sizes, seed=0):
    """A block for each size."""
    return [
        block_01v96(letter, number, noise(size, (letter, number, this, seed)), this, len(sizes) - 1)
        for this, size in enumerate(sizes)
    ]


def message_01v(action, *data, device=0):
    return bytes([0xF0, 0x43, action | device, 0x3E, 0x04, *data, 0xF7])


def change_01v(address, *values, kind=0, device=0):
    pairs = [nibble for value in values for nibble in divmod(value, 16)]
    return message_01v(0x10, kind, address >> 7, address & 127, *pairs, device=device)


def request_01v(address, count=1, kind=0, device=0):
    return message_01v(0x30, kind, address >> 7, address & 127, count, device=device)


def call_01v(function, number, *rest):
    return message_01v(0x10, 2, function, number, *rest)


def title_request_01v(function, number):
    return message_01v(0x30, 2, function, number)


def dialect_of(live, unit):
    return live.module.router.dialect(getattr(Name, unit.upper()))


def restored(live, unit):
    """What the dialect's restore sends."""
    assert dialect_of(live, unit).restore(live.port)
    return live.ask()


def backed_up(live, unit):
    return b"".join(chunk for chunk in dialect_of(live, unit).backup() if not isinstance(chunk, int))


def count_writes(live):
    """A list that grows whenever flash is written."""
    writes = []
    live.module.store.hush = lambda on: on and writes.append(on)
    return writes
