"""What the fuzzer has found, each as small as it will go."""

import zlib

import pytest

from support import desks
from support.rig import Live


def rewrite(file, change):
    """Other data, under a sound header."""
    content = file.read_bytes()
    data = change(content[12:])
    file.write_bytes(content[:8] + zlib.crc32(data).to_bytes(4, "little") + data)


@pytest.mark.parametrize(("cells", "title"), [(b"\x01ABCDEFGH", b"A" + bytes(7)), (b"\xffABC\xc4EFGH", b"ABCDEFGH")])
def test_a_stored_01v_title_with_gaps_or_top_bits_goes_out_as_data_bytes(cells, title):
    live = Live()
    live.send(desks.call_01v(0x30, 0x7F, *b"ABCDEFGH"))
    live.module.store.flush()
    rewrite(live.state / "01v/edit", lambda data: data.replace(b"\xffABCDEFGH", cells))
    assert Live(live.state).ask(desks.title_request_01v(0x30, 0x7F)) == desks.call_01v(0x30, 0x7F, *title)
