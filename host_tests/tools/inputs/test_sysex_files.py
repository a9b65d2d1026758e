"""Binary SysEx, raw captures and hex text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.inputs import sysex_messages

XG_ON = bytes.fromhex("F0 43 10 4C 00 00 7E 00 F7")
DUMP = bytes.fromhex("F0 43 00 7E") + b"#; // |F0 [1] " + bytes(range(40)) + b"\xf7"
CLEAN = [(0, XG_ON), (9 / 3125, DUMP)]
BOTH = XG_ON + DUMP


def played(input):
    return [(time, data) for time, data, _ in input.events()]


def spelled(form="{:02X}", separator=" ", line="{}\n"):
    return "".join(line.format(separator.join(map(form.format, message))) for message in (XG_ON, DUMP))


def in_rows(row):
    rows = [(start, BOTH[start : start + 16]) for start in range(0, len(BOTH), 16)]
    return "\n".join(row(at, data, "".join(chr(b) if 32 <= b < 127 else "." for b in data)) for at, data in rows)


def test_messages_go_at_wire_speed(read):
    dump = read(BOTH)
    assert list(dump.events()) == list(dump.events()) == [(0, XG_ON, 0), (pytest.approx(9 * 320e-6), DUMP, 9)]
    assert dump.duration == pytest.approx(len(BOTH) * 320e-6)


@pytest.mark.parametrize("where", ["before", "between", "after"])
@pytest.mark.parametrize(
    "extra", [bytes(5000), b"\xff" * 300, b"\x1a" * 60, b"\r\n", b"My bank\n", b"\0\4Bank\x90\xc3\x81\xa5" + bytes(118)]
)
def test_padding_and_headers_are_skipped(read, extra, where):
    offset = {"before": 0, "between": len(XG_ON), "after": len(BOTH)}[where]
    dump = read(BOTH[:offset] + extra + BOTH[offset:])
    assert played(dump) == CLEAN
    assert dump.warnings == (f"byte {offset}: skipped {len(extra)} bytes outside any SysEx message",)


def test_f0_in_a_header_starts_no_message(read):
    assert played(read(b"\0\1\xf0\2\x85\0" + BOTH)) == CLEAN


@pytest.mark.parametrize("save", [bytes, lambda data: data.hex(" ").encode()])
def test_truncated_message_is_passed_on_with_a_warning(read, save):
    dump = read(save(DUMP[:20] + XG_ON + DUMP[:-1]))
    assert [event.data for event in dump.events()] == [DUMP[:20], XG_ON, DUMP[:-1]]
    assert [data for _, data in sysex_messages(dump)] == [XG_ON]
    assert ["cut short" in warning for warning in dump.warnings] == [True, True]


def test_request_made_only_of_printable_bytes_is_binary(read):
    request = b"\xf0\x43\x20\x7eLM  8976AE\xf7"
    assert played(read(request)) == [(0, request)]


@pytest.mark.parametrize(
    "messages",
    [
        "90 3C 40, 40 40, 3C 00, 40 00",
        "D0 10, 20, 30, C0 01, 02",
        "90 3C F8 40, F8, 3E 40",
        "90 3C 40, F1 25, 40 7F",
        "FE, 90 3C 40",
        "F0 43 10, 90 3C 40",
        "F0 7E 7F 09 01 F7, 90 3C 40, F0 01 F8 02 F7, 80 3C 00",
    ],
)
def test_capture_plays_as_it_is(read, messages):
    expected = [bytes.fromhex(message) for message in messages.split(",")]
    assert [event.data for event in read(b"".join(expected)).events()] == expected


def test_real_time_bytes_are_no_part_of_a_message(read):
    dump = read(XG_ON[:3] + b"\xf8" + XG_ON[3:6] + b"\xfe" + XG_ON[6:])
    assert list(sysex_messages(dump)) == [(0, XG_ON)]


TEXTS = {
    **{f"separator {s!r}": spelled(separator=s) for s in ["", "\n", "\xa0", ", ", "; ", ": ", " | ", *" \t,;:-._"]},
    **{f"form {f}": spelled(f) for f in ["{:02x}", "{:X}", "0x{:02X}", "0X{:x}", "${:02X}", "{:02X}h", "&H{:02X}"]},
    "escapes": spelled("\\x{:02x}", "", "b'{}'\n"),
    "list": spelled("0x{:02X}", ", ", "[{}],\n"),
    "C array": spelled("0x{:02X}", ", /* a */ ", "uint8_t data[] = {{{}}}; // 2 of them\n"),
    "CR": spelled(line="{}\r"),
    "CRLF and DOS end mark": spelled(line="{}\r\n") + "\x1a",
    "one line": BOTH.hex(" "),
    "stray NUL": "Ba\0nk\n" + spelled(),
    "banners": spelled(line="--- Bank 01 of DX11, 12 Feb: F0 to F7, F0...F7 ---\n{}\nend 00\n"),
    "port tags": spelled(line="12:00:01.250 [P1] Port #1 {}   | DEC: 240 67 16 247\n"),
    "comments": "# F0 01 02 F7\n; F0 01 02 F7\n" + in_rows(lambda at, data, _: f"{data.hex(' ')} ; 16 more bytes"),
    "tag on every row": in_rows(lambda at, data, _: f"[P1] SYSX: {data.hex(' ')}"),
    "addresses": in_rows(lambda at, data, _: f"{at:04X} {data.hex(' ')}"),
    "xxd": in_rows(lambda at, data, text: f"{at:08x}: {data.hex(' ', -2):39}  {text}"),
    "hexdump": in_rows(lambda at, data, text: f"{at:08x}  {data[:8].hex(' ')}  {data[8:].hex(' ')}  |{text}|"),
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_hex_text_plays_like_the_binary(read, text):
    dump = read(text.encode())
    assert (played(dump), dump.kind, dump.warnings) == (CLEAN, "hex text", ())


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "cp1252", "cp1251", "cp932"])
def test_offsets_count_bytes_in_any_encoding(read, encoding, mark):
    data = (mark + "Écho 🎹 речь 音色\r\n" + spelled()).encode(encoding, "ignore")
    dump = read(data)
    assert played(dump) == CLEAN
    assert next(dump.events()).offset == data.index("F0 43".encode(encoding))


@pytest.mark.parametrize("slip", ["4O", "123", "1n"])
def test_slip_in_hex_text_names_its_line(read, slip):
    with pytest.raises(UserError, match=f"line 3: '{slip}' is not a hex byte"):
        read(f"Bank\r\nF0 43 10\r\n4C {slip} 00 F7\r\n".encode())


def test_hex_squeezed_past_its_last_digit_names_its_line(read):
    with pytest.raises(UserError, match="line 2: 'F043104C0007E00F7' is not a hex byte"):
        read(b"F043104C00007E00F7\nF043104C0007E00F7\n")


@pytest.mark.parametrize("line", ["FO 43 10 F7", "90 3C 40"])
def test_hex_outside_sysex_is_not_dropped_silently(read, line):
    dump = read(f"{spelled()}{line}\n".encode())
    assert (played(dump), len(dump.warnings)) == (CLEAN, 1)


@given(st.lists(st.lists(st.integers(0, 127), min_size=1, max_size=40), min_size=1, max_size=5))
def test_any_messages_survive_as_binary_and_as_hex(read, bodies):
    messages = [bytes([0xF0, *body, 0xF7]) for body in bodies]
    for data in b"".join(messages), b"".join(messages).hex(" ").encode():
        assert [event.data for event in read(data).events()] == messages


def test_hexdump_with_hidden_rows_is_refused(read):
    with pytest.raises(UserError, match=r"line 2: .* hexdump with -v"):
        read(b"00000000  f0 43 00 00  |.C..|\n*\n00000040  00 f7  |..|\n")


def test_binary_dump_of_ascii_hex_is_not_hex_text(read):
    dump = b"\xf0\x43\x00\x7eLM  8952PM F00102F7\xf7"
    assert played(read(dump)) == [(0, dump)]
