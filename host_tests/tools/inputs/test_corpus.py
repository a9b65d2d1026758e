"""Real files, against the figures listed beside them and against mido."""

import mido
import pytest

from picoreed_tools.errors import UserError
from picoreed_tools.inputs import read_input, sysex_messages
from support import corpus

BEYOND_MIDO = {"test-2-tracks-type-2.mid", "test-non-midi-track.mid", "test-running-status-sysex.mid"}


def listed(folder, file):
    """The cells after the name in the file's row of SOURCES.md."""
    lines = corpus.path(f"{folder}/SOURCES.md").read_text(encoding="utf-8").splitlines()
    (row,) = [line for line in lines if line.startswith(f"| `{file.name}` |")]
    return [cell.strip() for cell in row.split("|")[2:]]


@pytest.mark.parametrize("file", corpus.each("midi/*/*.mid") + corpus.each("midi/*/*.rmi"))
def test_song_has_its_listed_counts_and_length(file):
    layout, notes, sysex, seconds = listed("midi", file)[:4]
    song = read_input(file)
    events = list(song.events())
    assert song.kind.endswith(f"format {layout[0]}")
    assert sum(data[0] >> 4 == 9 and data[2] > 0 for _, data, _ in events) == int(notes)
    assert len(list(sysex_messages(song))) == int(sysex)
    assert song.duration == pytest.approx(float(seconds) * (2 if layout == "2/2" else 1), abs=0.051)
    assert bool(song.warnings) == ("corrupt" in file.name)


@pytest.mark.parametrize("file", [f for f in corpus.each("midi/*/*.mid") if f.id not in BEYOND_MIDO])
def test_song_agrees_with_mido(file):
    time, times, messages = 0, [], []
    for message in mido.MidiFile(file):
        time += message.time
        if not message.is_meta:
            times.append(time)
            messages.append(bytes(message.bytes()))
    events = list(read_input(file).events())
    assert [event.data for event in events] == messages
    assert [event.time for event in events] == pytest.approx(times, abs=1e-6)


@pytest.mark.parametrize("file", corpus.each("**/*.syx"))
def test_dump_agrees_with_mido(file):
    dump = read_input(file)
    assert [data for _, data in sysex_messages(dump)] == [bytes(m.bytes()) for m in mido.read_syx_file(file)]
    assert dump.duration == pytest.approx(file.stat().st_size * 320e-6)
    assert (dump.kind, dump.warnings) == ("SysEx file", ())


@pytest.mark.parametrize("file", corpus.each("midi/dumps/01v96/*.txt"))
def test_desk_capture_has_its_listed_messages(file):
    capture = read_input(file)
    messages = list(sysex_messages(capture))
    assert bytes(data[14] for _, data in messages) == b"mQROLLLLVVVVVVVVUUUUPCCS"
    assert all(sum(data[6:-1]) % 128 == 0 for _, data in messages)
    assert all(file.read_bytes().startswith(b"F0 43", offset) for offset, _ in messages)
    assert capture.warnings == ()


@pytest.mark.parametrize("file", corpus.each("syx/*_bank_*.syx"))
def test_bank_is_recognised_without_its_header(file, read):
    body = file.read_bytes()[-4098:-2]
    ((_, message),) = sysex_messages(read(body))
    assert message[:-2] == bytes.fromhex("F0 43 00 04 20 00") + body
    assert sum(message[6:-1]) % 128 == 0


@pytest.mark.parametrize("file", corpus.each("midi/*/LICENSE*"))
def test_licence_is_refused(file):
    with pytest.raises(UserError, match="no hex SysEx"):
        read_input(file)
