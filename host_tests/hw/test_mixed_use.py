"""The shipped firmware on the emulated Pico, with desks, thru, menus, the library and backups all in use at once."""

import pytest

from picoreed.memory.settings_format import Setting
from picoreed_tools.bench import workload
from picoreed_tools.bench.mixed_use import Player
from picoreed_tools.presets.reader import parse_messages
from support import desks
from support.front_panel import BANK, INC, UTIL, remote
from support.library import own, set_list
from support.long import LONG
from support.rig import wire

pytestmark = pytest.mark.pico


@pytest.fixture(scope="module")
def player(uf2):
    return Player("pico-panel", seed=1)


LAYERS = b"".join(
    parse_messages(
        """
        [performance I01 "Layer"]
        inst voice notes channel
        1    1:3   4     1
        2    E05   4     1
        effect = hall
        [performance I02 "Layer"]
        inst1_voice = 2:9
        effect = delay
        """,
        "layers",
    )
)


def volume_and_gs(value):
    return wire(f"F0 7F 7F 04 01 00 {value:02X} F7 F0 41 10 42 12 40 11 19 {value:02X} 00 F7")


@pytest.mark.parametrize(
    ("mode", "message"),
    [
        (workload.GM_OFF, lambda value: bytes([0xB0, 0, 0, 0xC0, 7 * value % 128])),
        (workload.GM_OFF, lambda value: workload.control(0, 32, value % 5) + workload.choose(0, value)),
        (workload.GM_OFF, lambda value: wire(f"F0 43 10 12 0A {value:02X} F7 F0 43 10 10 08 {value:02X} F7")),
        (workload.XG_ON, lambda value: bytes([0xB0, 0, 0, 0xB0, 32, value, 0xC0, 7 * value % 128, 0xC9, value])),
        (workload.XG_ON, lambda value: workload.control(0, 32, value % 5) + workload.choose(0, value)),
        (
            workload.XG_ON,
            lambda value: wire(f"F0 43 10 4C 08 00 0B {value:02X} F7 F0 43 10 4C 02 01 02 {value:02X} F7"),
        ),
        (workload.XG_ON, volume_and_gs),
        (workload.XG_ON + workload.choose(1, 3), lambda value: wire(f"F0 43 10 12 0A {value:02X} F7")),
        (workload.GM_OFF + LAYERS, lambda value: bytes([0xB0, 0, 0, 0xC0, value % 2])),
        (workload.GM_OFF, lambda value: remote(INC if value % 3 else BANK)),
        (workload.XG_ON, lambda value: remote(INC if value % 3 else BANK)),
    ],
    ids=[
        "performance",
        "library",
        "WT11 parameter",
        "XG program",
        "XG library",
        "XG parameter",
        "volume and GS",
        "XG voice",
        "library layers",
        "WT11 panel",
        "XG panel",
    ],
)
def test_notes_program_changes_and_parameters_make_no_garbage(player, mode, message):
    """A collection would stall the next note. Each run ends before the next save, which does make some."""
    pico, saved = player.pico, wire("F0 7D 70 72 10 01 F7")
    pico.usb_midi.send(mode + message(0) + message(1) + wire("F0 7D 70 72 0F F7"))
    pico.run_until(lambda: saved in pico.usb_midi.read())
    pico.run(0.05)
    before = player.bytes_in_use()
    for value in range(2, 20):
        player.send(message(value) + wire("90 45 40 90 45 00"))
    assert player.bytes_in_use() == before


def test_a_set_list_step_makes_no_garbage(player):
    entries = [(0, 1, 2, 24), (2, 2, 17, 22), (1, 5, 4, 36), (1, 2, 0, 20)]
    player.send(workload.GM_OFF + set_list(1, "Friday", *entries) + own(1, Setting.NEXT_CC, 80))
    player.pico.run(0.3)
    player.send(wire("B0 50 7F 50 00") + own(0x0F))
    player.pico.run(0.3)
    before = player.bytes_in_use()
    for _ in range(9):
        player.send(wire("B0 50 7F 50 00 90 45 40 90 45 00"))
    assert player.bytes_in_use() == before
    assert player.client.ask(own(0x24)) == [own(0x26, 1, 2, 22)]


def test_a_backup_with_desk_data_thru_and_an_open_menu(player):
    player.use_desks()
    player.set_all(True)
    player.send(remote(UTIL, UTIL))
    player.send(bytes([0xC0, 4]))  # which recalls a scene
    assert desks.change_01v(12, 0x64)[:8] in player.back_up()


def test_everything_at_once_leaves_room(player):
    player.do_everything(8 if LONG else 1)
    status = player.status()
    assert (status["last_exception"], status["missed_blocks"], status["faults"]["storage"]) == ("", 0, 0), status
    assert min(player.free) >= 24 * 1024 and min(player.largest) >= 8 * 1024
    print(f"least free heap {min(player.free)}, in one piece {min(player.largest)}")
