"""Files given to `play` are heard and not stored. What comes from a port meanwhile is stored."""

import shutil
from contextlib import closing

import pytest

from picoreed.memory.settings_format import WT11_MODE
from picoreed_tools.cli import main
from picoreed_tools.engine import Engine
from picoreed_tools.engine.host import Host
from support import dx7
from support.dumps import wt11_dump
from support.library import SELECT, STORE, bank_data, bank_dump, own, packed_sine, vmem

PROTECT, TUNE_UP = bytes.fromhex("F0 43 10 10 77 03 01 F7"), bytes.fromhex("F0 43 10 10 77 00 50 F7")


@pytest.fixture
def state(tmp_path, monkeypatch):
    """The default one, with a bank of the player's own."""
    monkeypatch.setattr("platformdirs.user_data_path", lambda name: tmp_path)
    with Engine("wt11", tmp_path / "state") as engine:
        engine.send(vmem("Mine"))
    return tmp_path / "state"


@pytest.fixture
def play(tmp_path, monkeypatch):
    """With no devices. Returns the replies to what the editor sends, and the bank that was heard."""

    def run(*files, editor=b""):
        result = []

        def session(player, songs, *_):
            player.play(event for song in songs for event in song.events())
            player.render(4800)
            player.send(editor, "editor")
            player.render(4800)
            result.extend([player.replies(), bytes(player.engine._host.module.wt11.voices)])

        monkeypatch.setattr("picoreed_tools.commands.play._play", session)
        for number, data in enumerate(files):
            (tmp_path / str(number)).write_bytes(data)
        assert main(["play", *(str(tmp_path / str(number)) for number in range(len(files)))]) == 0
        return result

    return run


def contents(state):
    return {path: path.read_bytes() for path in state.rglob("[!.]*") if path.is_file()}


def stored_bank(state):
    with closing(Host(WT11_MODE, state)) as host:
        return bytes(host.module.wt11.voices)


def with_voice(data, slot, voice):
    return data[: 128 * slot] + voice + data[128 * (slot + 1) :]


def test_what_an_editor_stores_is_kept_with_no_option(state, play):
    play(editor=vmem("New"))
    assert stored_bank(state) == bank_data("New")


def test_files_and_songs_are_heard_and_change_nothing_stored(state, play):
    track = b"\0\xf0\xa0\x07" + vmem("Song")[1:] + b"\0\x90\x45\x7f\x01\xff\x2f\0"
    song = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4) + track
    before = contents(state)
    assert play(vmem("File") + bank_dump(3, "Three", bank_data("Lib")) + TUNE_UP)[1] == bank_data("File")
    assert play(song)[1] == bank_data("Song")
    assert contents(state) == before


def test_memory_protect_does_not_keep_a_file_from_being_heard(state, play):
    play(editor=PROTECT)
    assert play(vmem("File"))[1] == bank_data("File")


def test_a_voice_that_is_heard_from_a_file_can_be_stored_alone(state, play):
    replies, _ = play(vmem("File"), editor=own(SELECT, 0, 0, 2) + own(STORE, 0, 6) + own(0x0F))
    assert replies == [own(0x10, 1)]
    stored = stored_bank(state)
    assert stored[6 * 128 + 57 :][:10] == b"File 3    "
    assert stored == with_voice(bank_data("Mine"), 6, stored[6 * 128 :][:128])


def test_a_file_s_bank_that_an_editor_sends_back_stores_only_what_it_changed(state, play):
    play(vmem("File"), editor=wt11_dump("VMEM", with_voice(bank_data("File"), 4, packed_sine("Edited"))))
    assert stored_bank(state) == with_voice(bank_data("Mine"), 4, packed_sine("Edited"))


def test_a_full_library_does_not_keep_dx7_banks_from_being_heard(state, play, capsys):
    with Engine("wt11", state) as engine:
        engine.send(bank_dump(1, "One", bank_data("Lib")))
    for number in range(2, 128):
        shutil.copy(state / "library" / "1", state / "library" / str(number))
    before = contents(state)
    play(*(dx7.bank_dump(dx7.sines(name)) for name in "AB"))
    assert capsys.readouterr().err.count("Loaded ") == 2 and contents(state) == before


def test_a_dx7_edit_is_of_the_voice_that_is_heard(state, play):
    play(dx7.bank_dump(dx7.sines("File")), editor=b"\xc0\x02" + dx7.change(dx7.OP1_COARSE, 9))
    with closing(Host(WT11_MODE, state)) as host:
        memory = host.module.wt11
        assert memory.is_six_op() and bytes(memory.six_op.voice) == dx7.sine("File 3", 9)
        assert memory.program_bank() == 0  # the file's bank has gone
