import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.inputs import read_input, sysex_messages
from support import corpus, desks
from support.desks import M01V96, block_01v96, on_device, record_01v96, request_for
from support.dumps import bulk, changed
from support.rig import Live, play

OLD = record_01v96("C", 256, 4032, 300, 2247)
NEW = record_01v96("C", 256, 4032, 300, 2247, seed=1)
KEYS = record_01v96("V", 0, 62)


def unpack(packed):
    groups = [packed[start : start + 8] for start in range(0, len(packed), 8)]
    return bytes(low | group[0] << index & 0x80 for group in groups for index, low in enumerate(group[1:], 1))


def stored(live):
    return desks.split(desks.backed_up(live, "mixer_01v96"))


def causes(live):
    return [fault.split(":")[0] for fault in live.faults]


def at_wire_speed(messages):
    events, seconds = [], 0
    for message in messages:
        seconds += len(message) / 3125
        events.append((seconds, message))
    return events


def test_the_unpacker_here_reads_the_published_example():
    assert unpack(bytes.fromhex("0C 00 00 00 7E 7F")) == bytes.fromhex("00 00 00 FE FF")


@pytest.mark.parametrize("file", corpus.each("midi/dumps/01v96/*.txt"))
def test_a_real_desks_dump_comes_back_after_a_restart(file, tmp_path):
    capture = [data for _, data in sysex_messages(read_input(file))]
    assert play(at_wire_speed(capture), state=tmp_path).faults == []
    take = play(at_wire_speed(dict.fromkeys(map(request_for, capture))), state=tmp_path)
    replies = desks.split(take.midi_out)
    assert (len(replies), replies, take.faults) == (24, capture, [])
    names = [unpack(reply[19:-2])[35:51].decode().strip() for reply in replies if reply[14:15] == b"V"]
    assert ", ".join(names) == (
        "Scene Recall, Group Enable, DAW 1, DAW 2, Machine Control, Program Change, Special Function, No Assign"
    )
    assert desks.split(desks.restored(Live(tmp_path), "mixer_01v96")) == capture


@pytest.mark.parametrize(
    ("letter", "inside", "outside"), [("V", (0, 7), (8, 128)), ("U", (0, 3), (4,)), ("C", (256,), (0, 255, 257))]
)
def test_numbers(letter, inside, outside):
    live = Live()
    live.send(*[record_01v96(letter, number, 62)[0] for number in inside + outside])
    assert causes(live) == ["out of range"] * len(outside)
    assert stored(live) == [record_01v96(letter, number, 62)[0] for number in inside]


@pytest.mark.parametrize(
    "messages",
    [
        NEW[:2],
        NEW[1:],
        [NEW[0], NEW[2]],
        [NEW[0], NEW[2], NEW[1]],
        [NEW[0], NEW[1], NEW[1], NEW[2]],
        [NEW[0], changed(NEW[1], 30, NEW[1][30] ^ 1), NEW[2]],
        [NEW[0], changed(OLD[0], 30, OLD[0][30] ^ 1), *NEW[1:]],
        [NEW[0], NEW[1], record_01v96("S", 256, 9, 9, 9)[2]],
        [NEW[0], record_01v96("C", 256, 9, 9)[1]],
        [*NEW[:2], bulk(NEW[2][6:-2] + b"\0")[:-3] + NEW[2][-2:]],
    ],
    ids=str.split("no-last no-first no-middle swapped repeated checksum two-dumps other-record other-total lost-zero"),
)
def test_a_broken_record_leaves_the_earlier_one_and_is_reported(messages):
    live = Live()
    live.send(*OLD, *messages, *KEYS)
    assert live.faults
    assert stored(live.restart()) == KEYS + OLD
    live.send(*NEW)
    assert stored(live) == KEYS + NEW


def test_a_record_takes_effect_with_its_last_block():
    live = Live()
    live.send(*OLD)
    for block in NEW:
        assert stored(Live(live.state)) == OLD  # as after a power cut
        live.send(block, desks.fx770_program(0))
    assert (live.ask(request_for(NEW[0])), live.faults) == (b"".join(NEW), [])


def test_blocks_long_apart_do_not_belong_together():
    live = Live()
    live.send(*OLD, *NEW[:2])
    live.wait(10.1)
    live.send(NEW[2])
    assert (causes(live), stored(live)) == (["missing block"], OLD)


@pytest.mark.parametrize("first_changed", range(4))
def test_writing_starts_at_the_first_block_that_differs(first_changed):
    live, mixed = Live(), OLD[:first_changed] + NEW[first_changed:]
    live.send(*OLD)
    writes = desks.count_writes(live)
    live.send(*mixed)
    assert (len(writes), stored(live)) == (3 - first_changed, mixed)


@given(
    st.lists(
        st.tuples(
            st.sampled_from("mQEHz"),
            st.sampled_from([0, 1, 11, 12, 16383]),
            st.lists(st.sampled_from([1, 67, 68, 511, 512, 4083]), min_size=1, max_size=3),
        ),
        max_size=8,
    )
)
def test_the_latest_of_each_record_is_kept_whatever_its_size(dumps):
    live, latest = Live(), {}
    for seed, (letter, number, sizes) in enumerate(dumps):
        blocks = latest["mQEHz".index(letter), number] = record_01v96(letter, number, *sizes, seed=seed)
        live.send(*blocks)
    live.module.store.flush()
    assert (stored(Live(live.state)), live.faults) == ([block for key in sorted(latest) for block in latest[key]], [])


def test_replies_use_the_requests_channel_and_the_unit_can_be_off():
    live = Live()
    assert desks.split(live.ask(*OLD, request_for(OLD[0], 9))) == [on_device(block, 9) for block in OLD]
    assert live.ask(desks.setting(desks.CHANNEL_01V96, 0), *NEW, request_for(OLD[0])) == b""
    assert stored(live) == OLD


def test_a_record_replaced_while_it_goes_out_is_not_mixed():
    live = Live()
    live.send(*OLD, request_for(OLD[0]))
    live.wait(0.5)
    assert desks.split(live.ask(*NEW, request_for(NEW[0]))) == OLD + NEW


@pytest.mark.parametrize("record", [OLD, KEYS], ids=["file", "page"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-1], lambda data: b"", lambda data: data + b"\0", lambda data: changed(data, -9, data[-9] ^ 1)],
)
def test_damaged_flash_sends_nothing_and_the_next_dump_mends_it(record, damage):
    live = Live()
    live.send(*record)
    live = live.restart()
    (file,) = (live.state / "01v96").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert (live.ask(request_for(record[0])), causes(live)) == (b"", ["damaged memory"])
    assert desks.split(live.ask(*record, request_for(record[0]))) == record


def test_limits():
    live = Live()
    live.send(*record_01v96("m", 1, *[4032] * 9), block_01v96("m", 1, b""), bulk(M01V96))
    assert (causes(live), stored(live)) == (["too long", "wrong length", "wrong length"], [])

    live = Live()
    scenes = [record_01v96("m", number, 4032, 4032) for number in range(101)]  # two blocks of flash each
    live.send(*[block for scene in scenes[:50] for block in scene])
    live = live.restart()
    live.send(*[block for scene in scenes[50:] for block in scene], *KEYS)
    assert causes(live) == ["flash full", "missing block", "flash full"]
    scenes[0] = record_01v96("m", 0, 4032, 4032, seed=1)
    live.send(*scenes[0])
    assert stored(live) == [block for scene in scenes[:100] for block in scene]


def test_a_failure_to_write_is_reported_and_leaves_the_earlier_record():
    live = Live()
    live.send(*OLD)
    (live.state / "01v96" / "draft").mkdir()
    live.send(*NEW)
    assert (causes(live), stored(live)) == (["cannot save", "missing block", "missing block"], OLD)
