import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed.midi.outbox import Outbox


def drain(outbox, room, start=0):
    """(time, byte) for all that is sent to a writer that takes `room` bytes each millisecond."""
    sent = []
    for elapsed in range(100_000):
        left = [room]

        def write(chunk, index, left=left, elapsed=elapsed):
            end = min(len(chunk), index + left[0])
            left[0] -= end - index
            sent.extend((elapsed, byte) for byte in chunk[index:end])
            return end

        outbox.pump((start + elapsed) % 2**30, write)
        if not outbox.busy:
            return sent
    raise AssertionError("never finished")


@given(st.lists(st.lists(st.binary(max_size=100), max_size=4), max_size=8), st.integers(1, 40))
def test_jobs_arrive_whole_and_in_order_however_little_the_wire_takes(jobs, room):
    outbox = Outbox()
    for job in jobs:
        assert outbox.add(job)
    assert bytes(byte for _, byte in drain(outbox, room)) == b"".join(chunk for job in jobs for chunk in job)


@pytest.mark.parametrize("start", [0, 2**30 - 50])
def test_a_pause_lasts_its_time_even_as_the_clock_wraps(start):
    outbox = Outbox()
    outbox.add([b"a", 200, b"b"])
    assert drain(outbox, 8, start) == [(0, ord("a")), (200, ord("b"))]


def test_a_full_queue_refuses_whole_jobs():
    outbox = Outbox()
    taken = sum(outbox.add([b"abc"]) for _ in range(1000))
    assert 16 <= taken < 1000
    assert bytes(byte for _, byte in drain(outbox, 8)) == b"abc" * taken


def test_a_job_that_raises_does_not_block_the_next():
    def broken():
        yield b"a"
        raise OSError

    outbox = Outbox()
    outbox.add(broken())
    outbox.add([b"b"])
    with pytest.raises(OSError):
        drain(outbox, 8)
    assert drain(outbox, 8) == [(0, ord("b"))]
