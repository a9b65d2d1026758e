import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed.dialects.desks.mixer_01v.desk_map import edit_address, place_of
from support import desks
from support.desks import M01V, message_01v, on_device, request_for
from support.desks import call_01v as call
from support.desks import change_01v as change
from support.desks import request_01v as request
from support.desks import title_request_01v as title_request
from support.dumps import bulk, changed
from support.rig import Live, play, wire

RECALL, STORE, TITLE, CURRENT = 0x00, 0x10, 0x30, 0x7F
# By library: the first and last numbers that can be stored, and the channels.
LIBRARIES = {
    0: (1, 99, [CURRENT]),
    1: (40, 79, [*range(20), 22]),
    2: (40, 79, [*range(14), *range(16, 20), 22]),
    3: (42, 98, [0, 1]),
}
WHOLE_EDIT_BUFFER = [request(address, 64) for address in range(0, 1024, 64)]
BULK_DUMPS = [
    bulk(M01V + name + desks.noise(size, name))
    for name, size in [
        (b"M\1", 2038),
        (b"M\x7f", 2038),
        (b"S ", 256),
        (b"P ", 128),
        (b"C ", 342),
        (b"Q\x28", 36),
        (b"Y\x4f", 28),
        (b"E\x2a", 94),
    ]
]


def causes(live):
    found = [fault.split(":")[0] for fault in live.faults]
    live.faults.clear()
    return found


def edit_buffer(live):
    data = b"".join(reply[8:-1] for reply in desks.split(live.ask(*WHOLE_EDIT_BUFFER)))
    return bytes(high << 4 | low for high, low in zip(data[::2], data[1::2], strict=True))


def test_the_published_example():
    reply = wire("F0 43 10 3E 04 00 00 0C 06 04 F7")
    assert Live().ask(reply, "F0 43 30 3E 04 00 00 0C 01 F7") == reply


def test_a_scene_and_its_title_survive_a_restart_on_micropython(tmp_path):
    title = call(TITLE, 5, *b"Verse 2 ")
    assert play(change(12, 0xA4), call(STORE, 5, CURRENT), title, change(12, 7), state=tmp_path).faults == []
    take = play(
        request(12),
        call(RECALL, 5, CURRENT),
        request(12),
        title_request(TITLE, 5),
        title_request(TITLE, CURRENT),
        state=tmp_path,
    )
    assert desks.split(take.midi_out) == [change(12, 7), change(12, 0xA4), title, call(TITLE, CURRENT, *b"Verse 2 ")]


@pytest.mark.parametrize("local_off", [0, 0x20])
def test_seven_bit_and_bit_forms(local_off):
    live = Live()
    live.send(message_01v(0x10, 0x10 + local_off, 0, 0x24, 0x7F, 0x11))
    assert live.ask(request(0x24, 2)) == change(0x24, 0x7F, 0x11)
    for kind in (0, 1):
        live.send(change(0xB0, 0x0F, kind=kind))
        live.send(*[message_01v(0x10, 0x40 + kind + local_off, 1, 0x30, bits) for bits in (8 + 7, 0, 8 + 1, 5)])
        assert live.ask(request(0xB0, kind=kind)) == change(0xB0, 0x8E, kind=kind)


@pytest.mark.parametrize(
    ("kind", "inside", "outside"),
    [(0, (0, 0x3FF), (0x400, 0x3FFF)), (1, (0, 0x7F, 0x80, 0x147, 0x200), (0x148, 0x149, 0x1FF, 0x201))],
)
def test_address_ranges(kind, inside, outside):
    live = Live()
    changes = [change(address, 0xF0 + index, kind=kind) for index, address in enumerate(inside + outside)]
    live.send(*changes, change(inside[-1], 1, 2, kind=kind))
    assert causes(live) == ["out of range"] * (len(outside) + 1)
    live = live.restart()
    assert desks.split(live.ask(*[request(at, kind=kind) for at in inside + outside])) == changes[: len(inside)]
    assert causes(live) == ["out of range"] * len(outside)


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (message_01v(0x10, 0, 0, 0, 1, 2, 3), "wrong length"),
        (message_01v(0x10, 0, 0, 0, 1, 2, 0x10, 0), "out of range"),
        (message_01v(0x10, 0, 0, 0), "out of range"),
        (message_01v(0x10, 0, 0), "wrong length"),
        (message_01v(0x10, 0x40, 0, 0, 8, 9), "wrong length"),
        (request(0, 0), "out of range"),
        (call(0x20, 1, CURRENT), "unknown function"),
        (call(0x04, 1, 0), "unknown function"),
        (call(STORE, 1), "wrong length"),
        (call(TITLE, CURRENT, *b"123456789"), "wrong length"),
        (title_request(STORE, 1), "unknown function"),
        (call(RECALL, 1, CURRENT), "empty memory"),
        (call(TITLE, 1, *b"Nothing"), "empty memory"),
    ],
)
def test_faulty_message_changes_nothing(message, cause):
    live = Live()
    assert (live.ask(message), causes(live)) == (b"", [cause])
    assert not desks.dialect_of(live, "mixer_01v").restore(live.port)


@pytest.mark.parametrize("library", LIBRARIES)
def test_number_ranges(library):
    first, last, (channel, *_) = LIBRARIES[library]
    live, title = Live(), b"Name".ljust(12 if library else 8)
    for number, expected in [
        (0, "read-only"),
        (first - 1, "read-only"),
        (first, ""),
        (last, ""),
        (last + 1, "out of range"),
    ]:
        assert live.ask(title_request(TITLE + library, number)) == (
            call(TITLE + library, number) if number <= last else b""
        )
        causes(live)
        live.send(call(STORE + library, number, channel), call(TITLE + library, number, *b"Name"))
        assert causes(live) == [expected] * 2 * bool(expected)
        reply = live.ask(call(RECALL + library, number, channel), title_request(TITLE + library, number))
        assert causes(live) == ["out of range"] * 2 * (number > last)
        assert reply == (b"" if number > last else call(TITLE + library, number, *(b"" if expected else title)))


@pytest.mark.parametrize("library", LIBRARIES)
def test_channel_ranges(library):
    first, _, channels = LIBRARIES[library]
    live = Live()
    for function in (STORE, RECALL):
        for channel in range(128):
            live.send(call(function + library, first, channel))
            assert causes(live) == ([] if channel in channels else ["out of range"])


def test_an_eq_moves_between_channels_at_the_desks_addresses():
    live, before = Live(), desks.noise(1024, 0, top=256)
    live.send(change(0, *before), call(STORE + 1, 40, 2))
    live = live.restart()
    live.send(call(RECALL + 1, 40, 15))
    expected = bytearray(before)
    for address in [0x120 + 22 * band + offset for band in range(4) for offset in (0, 0x58, 0xB0)]:
        expected[address + 15] = before[address + 2]
    assert edit_buffer(live) == expected


def test_no_two_library_values_share_an_address_or_take_a_known_one():
    addresses = [
        edit_address(library, place_of(library, channel), index)
        for library, count in [(1, 12), (2, 7), (3, 41)]
        for channel in LIBRARIES[library][2]
        for index in range(count)
    ]
    assert len(set(addresses)) == len(addresses)
    assert min(addresses) >= 0x120 and max(addresses) < 0x360


def test_scene_0_starts_afresh_and_a_preset_changes_nothing():
    live = Live()
    live.send(change(0x120, 9), call(TITLE, CURRENT, *b"Mix"), call(RECALL + 1, 0, 0))
    assert live.ask(request(0x120), title_request(TITLE, CURRENT)) == change(0x120, 9) + call(
        TITLE, CURRENT, *b"Mix     "
    )
    live.send(call(RECALL, 0, CURRENT))
    assert live.ask(request(0x120), title_request(TITLE, CURRENT)) == change(0x120, 31) + call(TITLE, CURRENT)


def test_a_store_takes_the_edit_buffers_title_if_it_has_one():
    live = Live()
    live.send(call(STORE, 1, CURRENT))
    assert live.ask(title_request(TITLE, 1)) == call(TITLE, 1, *b"        ")
    live.send(call(TITLE, 1, *b"Its own."), call(STORE, 1, CURRENT))
    assert live.ask(title_request(TITLE, 1)) == call(TITLE, 1, *b"Its own.")
    live.send(call(TITLE, CURRENT, *b"Current."), call(STORE, 1, CURRENT))
    assert live.ask(title_request(TITLE, 1)) == call(TITLE, 1, *b"Current.")


@pytest.mark.parametrize("echo", [0, 1])
@pytest.mark.parametrize(("channel", "is_received"), [(17, True), (4, True), (5, False), (0, False)])
def test_rx_and_echo(channel, is_received, echo):
    live = Live()
    live.send(desks.setting(desks.CHANNEL_01V, channel), desks.setting(desks.ECHO_01V, echo))
    for sent, asked in [
        (change(1, 2), request(1)),
        (call(TITLE, CURRENT, *b"12345678"), title_request(TITLE, CURRENT)),
    ]:
        sent, asked = on_device(sent, 3), on_device(asked, 3)
        assert live.ask(sent) == sent * echo
        assert live.ask(asked) == (sent if is_received else asked * echo)
    meters = message_01v(0x30, 5, 0, 0, 1, device=3)
    assert (live.ask(meters), live.faults) == (meters * echo, [])


def test_other_desks_parameters_are_left_alone():
    live = Live()
    assert live.ask(desks.setting(desks.ECHO_01V, 1), "F0 43 10 3E 0D 01 1C 00 00 00 00 00 7F F7") == b""
    assert (live.module.reception.ignored, live.faults) == (1, [])


def test_a_burst_of_requests_is_answered_with_the_values_of_the_moment():
    live = Live()
    burst = [message for value in range(200) for message in (change(7, value), request(7))]
    assert desks.split(live.ask(*burst)) == burst[::2]
    assert desks.split(live.ask(request(7) * 500)) == [change(7, 199)] * (4200 // 11)
    assert set(causes(live)) == {"queue full"}


def test_changes_are_saved_once_when_it_is_quiet():
    live = Live()
    writes = desks.count_writes(live)
    live.send(*[change(12, value) for value in range(100)])
    assert writes == []
    assert (live.restart().ask(request(12)), len(writes)) == (change(12, 99), 1)


def test_a_damaged_scene_is_not_recalled():
    live = Live()
    live.send(change(12, 1), call(STORE, 1, CURRENT), change(12, 2))
    file = live.state / "01v" / "scene1"
    file.write_bytes(changed(file.read_bytes(), 40, 1))
    assert live.ask(call(RECALL, 1, CURRENT), request(12)) == change(12, 2)
    assert causes(live) == ["damaged memory", "empty memory"]


def test_the_desks_own_dumps_are_kept_as_they_came():
    live = Live()
    live.send(*reversed(BULK_DUMPS), changed(BULK_DUMPS[0], 99, BULK_DUMPS[0][99] ^ 1))
    assert causes(live) == ["bad checksum"]
    live = live.restart()
    assert desks.split(live.ask(*map(request_for, BULK_DUMPS), request_for(bulk(M01V + b"M\2")))) == BULK_DUMPS
    assert desks.split(desks.restored(live, "mixer_01v")) == BULK_DUMPS


def test_a_restore_sends_only_the_system_bytes_that_were_set_and_then_the_desks_dumps():
    live = Live()
    changes = [change(12, 0, 5, device=6), change(0x3FF, 1, device=6), change(0x200, 3, kind=1, device=6)]
    live.send(BULK_DUMPS[2], *reversed(changes))
    assert desks.split(desks.restored(live, "mixer_01v")) == [changes[2], BULK_DUMPS[2]]
    assert desks.split(desks.backed_up(live, "mixer_01v")) == [*changes, BULK_DUMPS[2]]


def test_a_restore_leaves_the_live_mix_alone_and_names_the_scenes_that_only_a_backup_can_build():
    live, start = Live(), call(RECALL, 0, CURRENT)
    scene = [change(12, 5), call(TITLE, CURRENT, *b"Opening "), call(STORE, 9, CURRENT)]
    live.send(*scene, start, change(13, 6))
    assert desks.restored(live, "mixer_01v") == b""
    assert live.faults == ["left out: scene 9: only partly known"]
    backup = desks.split(desks.backed_up(live, "mixer_01v"))
    assert (backup[:4], backup[-2:]) == ([start, *scene], [start, change(13, 6)])


@st.composite
def actions(draw):
    library = draw(st.sampled_from(list(LIBRARIES)))
    first, last, channels = LIBRARIES[library]
    number, channel = draw(st.sampled_from([first, first + 1, last])), draw(st.sampled_from(channels))
    values = draw(st.binary(min_size=1, max_size=70))
    address = edit_address(library, place_of(library, channel), 0) if library else draw(st.integers(0, 0x100))
    steps = [
        change(address, *values, kind=draw(st.integers(0, 1))),
        call(STORE + library, number, channel),
        call(TITLE + library, number, *values.hex()[:8].encode()),
        call(RECALL + library, draw(st.sampled_from([0, first, last])), channel),
        draw(st.sampled_from(BULK_DUMPS[2:])),
    ]
    return b"".join(steps[: draw(st.integers(1, len(steps)))])


def files(live):
    """But for a blank edit buffer, which is the same as none."""
    live.module.store.flush()
    found = {str(file.relative_to(live.state)): file.read_bytes() for file in live.state.glob("01v*/*")}
    return {name: data for name, data in found.items() if any(data[12:])}


@given(st.lists(actions(), max_size=5))
def test_a_backup_makes_the_same_memories_in_a_fresh_module(messages):
    live, fresh = Live(), Live()
    live.send(*messages)
    fresh.send(*desks.split(desks.backed_up(live, "mixer_01v")))
    assert (files(fresh), fresh.faults) == (files(live), [])


@given(
    st.sampled_from([0x10, 0x30]),
    st.lists(st.sampled_from([0, 1, 2, 3, 0x10, 0x30, 0x33, 0x41, 0x63, 0x7F]), max_size=7),
)
def test_any_message_gets_whole_replies_or_none(action, data):
    assert len(desks.split(Live().ask(message_01v(action, *data)))) <= (action == 0x30)
