from picoreed_tools.cli import main
from support import corpus
from support.measure import rms


def test_play_takes_a_real_bank_and_stores_nothing(tmp_path, monkeypatch):
    heard = {}

    def session(player, songs, *_):
        player.play(event for song in songs for event in song.events())
        player.render(96_000)
        for program in (0, 10, 31):
            player.send(bytes([0xC0, program, 0x90, 60, 100]), "keyboard")
            level = rms(player.render(24_000))
            heard[player.engine._host.module.panel.lines()[1][4:].strip()] = level > 1e-3

    monkeypatch.setattr("platformdirs.user_data_path", lambda name: tmp_path)
    monkeypatch.setattr("picoreed_tools.commands.play._play", session)
    assert main(["play", str(corpus.path("dx7/banks/rom1a.SYX"))]) == 0
    assert heard == {"BRASS   1": True, "E.PIANO 1": True, "TAKE OFF": True}
    assert not (tmp_path / "state" / "library").exists()
