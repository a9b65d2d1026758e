from support.dx7 import BANK_REQUEST, bank_dump, sine, sines, voice_dump
from support.front_panel import BANK, INC, PLAY, STORE, Front


def test_bank_e_lies_between_c_and_the_library():
    front = Front()
    built_in = front.ask(BANK_REQUEST)[6:]
    front.send(bank_dump(sines("Six")), "C0 61")
    top, bottom = front.press(BANK)
    assert top.startswith("E02") and bottom.split() == built_in[128:][118:128].decode().split()
    assert front.press(INC)[0].startswith("E03")
    assert front.press(BANK) == ["001 Cable Six", "3 Six 3"]
    assert front.press(BANK)[0].startswith("I03")
    front.send("C0 00")
    assert front.lines()[0].startswith("I01")


def test_a_dumped_voice_is_offered_an_empty_bank_and_stored():
    front = Front()
    front.send(voice_dump(sine("Mine")))
    assert front.lines()[0][3] == "*"
    assert "(empty)" in front.press(STORE, INC)[1]
    assert front.press(STORE)[0].startswith("stored")
    assert front.restart().ask(BANK_REQUEST)[6 + 128 :][118:128] == b"Mine      "
    assert "Mine" in front.press(PLAY, STORE)[1]
