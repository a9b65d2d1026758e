import random
from base64 import b64encode
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from picoreed_tools.cli import main
from support.dumps import WT11_DUMPS, bulk, changed, wt11_dump
from support.long import LONG
from support.playing_board import PlayingBoard
from support.repl_board import PORT, ReplBoard, undivided
from support.rig import Live, voice, wire

VOICES = bytes(random.Random(1).choices(range(100), k=4096))
BANK = wt11_dump("VMEM", VOICES)
PROTECT, UNPROTECT = wire("F0 43 10 10 77 03 01 F7"), wire("F0 43 10 10 77 03 00 F7")
DEVICE_5, DEVICE_OFF = wire("F0 43 10 10 77 02 05 F7"), wire("F0 43 10 10 77 02 00 F7")
UNITS_OFF = wire("F0 7D 70 72 01 07 00 F7  F0 7D 70 72 01 09 00 F7  F0 7D 70 72 01 0A 00 F7")


@pytest.fixture
def attach(monkeypatch):
    return lambda live: PlayingBoard(monkeypatch, live)


def memories(live):
    """As a module would find them after a power cut now."""
    module = Live(live.state).module
    wt11 = module.wt11
    edited_voice = next(filter(wt11.is_editing, range(256)))
    buffers = (wt11.voices, wt11.performances, wt11.programs, wt11.setup, wt11.voice, wt11.performance, module.settings)
    return [*map(bytes, buffers), wt11.selected(), edited_voice]


def test_a_bank_is_saved_at_once(attach, load, capsys):
    live = Live()
    board = attach(live)
    assert load(BANK, wire("F0 42 30 00 01 02 F7")) == 0
    assert "1 of 2 SysEx messages taken, 1 for other instruments" in capsys.readouterr().out
    assert memories(live)[0] == VOICES and board.plays_on


def test_refusals_are_listed_by_number_and_the_rest_is_taken(attach, load, capsys):
    live = Live()
    board = attach(live)
    too_long = b"\xf0\x43" + bytes(5000) + b"\xf7"
    assert load(changed(BANK, 100, 127), too_long, b"\xf0\xf7", BANK, wire("F0 43 10 12 01 F7")) == 1
    causes = [line.split(": ")[1:3] for line in capsys.readouterr().err.splitlines()]
    assert causes == [["message 1", "bad checksum"], ["message 2", "SysEx too long"], ["message 5", "wrong length"]]
    assert memories(live)[0] == VOICES and board.plays_on


@pytest.mark.parametrize(("setting", "number"), [(DEVICE_5, 5), (DEVICE_OFF, 0)])
def test_the_device_number_is_no_obstacle_and_is_kept(attach, load, setting, number):
    live = Live()
    live.send(setting, UNITS_OFF)
    attach(live)
    assert load(wt11_dump("VMEM", VOICES, device=9)) == 0
    module = Live(live.state).module
    assert (module.wt11.voices, module.wt11.setup[2], module.settings[7]) == (VOICES, number, 0)


def test_a_protected_module_takes_nothing_of_a_backup(attach, load, backup, capsys):
    source, target = Live(), Live()
    source.send(BANK, "C0 05", UNITS_OFF)
    attach(source)
    saved = backup()
    target.send(PROTECT)
    target.wait(1.5)
    before = memories(target)
    board = attach(target)
    assert load(saved) == 1
    assert "picoreed set protect=off" in capsys.readouterr().err
    assert memories(target) == before and board.plays_on
    assert load(UNPROTECT) == load(saved) == 0


STEPS = {
    "bank": BANK,
    "performances": wt11_dump("PMEM2", VOICES[:800]) + wt11_dump("PMEM", VOICES[:2432]),
    "program table": wire("F0 43 10 10 7F 09 00 45 F7"),
    "select I08": wire("C0 07"),
    "select A09": wire("C0 28"),
    "edit voice": voice("op1_level = 71; op2_wave = w3; pressure_vibrato = 9"),
    "edit performance": wire("F0 43 10 10 08 21 F7"),
    "another lead voice": wire("F0 43 10 10 02 13 F7"),
    "settings": wire("F0 7D 70 72 01 00 01 F7") + UNITS_OFF,
}


@settings(max_examples=40 if LONG else 5, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(sorted(STEPS)), max_size=6), st.sampled_from([b"", PROTECT + DEVICE_5, DEVICE_OFF]))
def test_a_backup_restores_everything(attach, load, backup, steps, lock):
    source, target = Live(), Live()
    source.send(*map(STEPS.get, steps), lock)
    source.wait(1.5)
    before = memories(source)
    board = attach(source)
    saved = backup()
    assert board.plays_on and memories(source) == before
    attach(target)
    assert load(saved) == 0
    assert memories(target) == before
    assert backup() == saved


@pytest.mark.parametrize("steps", [[], ["edit performance"], ["edit voice", "another lead voice"]])
def test_after_a_restore_a_new_bank_is_heard_just_as_before(attach, load, backup, steps):
    source, target = Live(), Live()
    source.send("C0 07", *map(STEPS.get, steps))
    attach(source)
    saved = backup()
    attach(target)
    load(saved)
    for live in (source, target):
        live.send(BANK, STEPS["performances"])
        live.wait(1.5)
    assert memories(target) == memories(source)


def test_the_three_units_are_backed_up_and_restored_even_while_switched_off(attach, load, backup):
    dumps = [bulk(b"LM  8A20M\x07" + VOICES[:134]), bulk(b"LM  8C93V\0\2\0\0" + VOICES[:40])]
    titled_scene = wire("F0 43 10 3E 04 02 10 05 7F F7  F0 43 10 3E 04 02 30 05") + b"Reeds   \xf7"
    source, target = Live(), Live()
    source.send(*dumps, titled_scene, UNITS_OFF)
    assert not source.faults
    attach(source)
    saved = backup()
    target.send(UNITS_OFF)
    attach(target)
    assert load(saved) == 0

    restarted = Live(target.state)
    assert not restarted.ask(wire("F0 43 20 7E") + b"LM  8A20M\x07\xf7")
    restarted.send(UNITS_OFF.replace(b"\0\xf7", b"\1\xf7"))
    assert restarted.ask(wire("F0 43 20 7E") + b"LM  8A20M\x07\xf7") == dumps[0]
    assert restarted.ask(wire("F0 43 20 7E") + b"LM  8C93V\0\2\xf7") == dumps[1]
    assert b"Reeds" in restarted.ask("F0 43 30 3E 04 02 30 05 F7")


def test_the_stored_tuning_is_backed_up_and_restored(attach, load, backup):
    a_quarter_tone_up = wire("F0 7E 7F 08 07 00 00 01 45 45 40 00 F7")  # for key 69
    source, target = Live(), Live()
    attach(source)
    assert load(a_quarter_tone_up) == 0
    source.send("F0 7E 7F 08 07 00 00 01 44 30 00 00 F7")  # a song's
    saved = backup()
    attach(target)
    assert load(saved) == 0
    dump = Live(target.state).ask("F0 7E 7F 08 00 00 F7")
    assert dump in saved and dump[22 + 3 * 68 :][:9] == wire("44 00 00  45 40 00  46 00 00")


def test_a_backup_holds_the_ten_dumps_and_can_go_down_a_midi_cable(attach, backup):
    source, target = Live(), Live()
    source.send(BANK, STEPS["edit voice"], STEPS["settings"], PROTECT, DEVICE_OFF)
    source.wait(1.5)
    attach(source)
    saved = backup()
    assert saved.startswith(BANK)
    assert all(wt11_dump(name)[: 6 + len(tag)] in saved for name, (_, tag, _) in WT11_DUMPS.items())
    target.send(saved)
    target.wait(1.5)
    assert memories(target) == memories(source)


def test_a_backup_that_was_damaged_on_the_way_does_not_replace_the_last(attach, tmp_path, capsys):
    board = attach(Live())
    board.garble = lambda printed: printed.replace(b64encode(BANK[:6])[:4], b"AAAA")
    (tmp_path / "out.syx").write_bytes(b"earlier")
    assert main(["backup", str(tmp_path / "out.syx"), "--port", PORT]) == 1
    assert "damaged on the way" in capsys.readouterr().err
    assert (tmp_path / "out.syx").read_bytes() == b"earlier" and board.plays_on


def test_ctrl_c_in_the_middle_of_a_message_leaves_the_module_working(attach, load):
    live = Live()
    board = attach(live)

    def interrupt(_code):
        if len(board.commands) == 9:  # a few pieces in
            raise KeyboardInterrupt

    board.before_command = interrupt
    assert load(BANK) == 130
    live.send(BANK)
    assert board.plays_on and live.module.wt11.voices == VOICES


def test_a_failure_to_save_is_reported(attach, load, tmp_path, capsys):
    (tmp_path / "state" / "voices.new").mkdir(parents=True)
    board = attach(Live(tmp_path / "state"))
    assert load(BANK) == 1
    assert "not all saved (cannot save" in capsys.readouterr().err and board.plays_on


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\x08\0\x90\x3c\x40\0\xff\x2f\0", "nothing to load"),
        (PROTECT + BANK * 1025, "past the limit"),
        (wire("F0 42 30 00 01 02 F7"), "all for other instruments"),
    ],
    ids=["notes", "huge", "foreign"],
)
def test_files_with_nothing_to_store(attach, load, capsys, content, words):
    live = Live()
    attach(live)
    assert load(content) == 1
    assert words in capsys.readouterr().err and not live.module.wt11.setup[3]


@pytest.mark.parametrize(
    ("files", "words", "restarts"),
    [({}, "not installed", 0), ({"main.py": b"", "picoreed/a.mpy": b""}, "has been restarted", 1)],
)
def test_a_board_on_which_picoreed_is_not_running(monkeypatch, load, capsys, files, words, restarts):
    board = ReplBoard(monkeypatch, undivided(files))
    assert load(BANK) == 1
    assert words in capsys.readouterr().err and board.restarts == restarts


def test_a_module_that_was_stopped_is_set_playing_and_then_asked_again(monkeypatch, load, capsys):
    board = ReplBoard(monkeypatch, undivided({}))  # which never answers a knock
    board.globals["app"] = SimpleNamespace(module=Live().module, audio=None)
    assert load(BANK) == 1
    assert board.typed.startswith(b"app.run()\r\x16#") and "another release" in capsys.readouterr().err


def test_status_shows_the_boards_text_as_text(attach, capsys):
    board = attach(Live())
    counts = ("voices", "voice_limit", "voices_shed", "missed_blocks", "free_heap_bytes", "ignored_sysex")
    counts += ("cores", "din_line_errors")
    board.globals["app"].status = lambda: {
        **dict.fromkeys(counts, 7),
        "mode": "xg",
        "clock_hz": 125_000_000,
        "load_percent": 41,
        "faults": {"refused": 2},
        "last_fault": "\x1b[2J",
        "last_exception": "Traceback:\nValueError: 3\n",
    }
    assert main(["status", "--port", PORT]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[2] == "Load             41 % at 125 MHz"
    assert lines[-3:] == [r"Last fault       \x1b[2J", "Last exception   Traceback:", "                 ValueError: 3"]
    assert board.plays_on
