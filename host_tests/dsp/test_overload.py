from picoreed.dsp.layout import BLOCK_MICROS, Core
from picoreed.dsp.overload import govern
from support.rig import SINE, Live, voice


def chord(count):
    """Louder as the keys go up."""
    live = Live(voices=count)
    live.send(voice(SINE + "op1_velocity = 7"), *([0x90, 40 + index, 20 + 10 * index] for index in range(count)))
    live.listen(1)
    return live, live.module.core


def test_nothing_is_shed_while_there_is_time():
    live, core = chord(10)
    govern(core, BLOCK_MICROS * 8 // 10)
    assert len(live.held_keys()) == core[Core.VOICE_LIMIT] == 10


def test_the_quietest_voices_go_first_and_only_as_many_as_must():
    live, core = chord(10)
    govern(core, BLOCK_MICROS * 98 // 100)
    assert live.held_keys() == list(range(42, 50))
    live.listen(1)
    govern(core, BLOCK_MICROS * 98 // 100)  # they are still fading, so this block was no shorter
    assert len(live.held_keys()) == 8
    assert core[Core.SHED] == 2


def test_new_notes_steal_within_the_limit_until_it_recovers():
    live, core = chord(10)
    govern(core, 2 * BLOCK_MICROS)
    live.send("90 50 7F 51 7F")
    assert len(live.held_keys()) == core[Core.VOICE_LIMIT] == 4
    for _ in range(750):
        govern(core, BLOCK_MICROS // 2)
    assert core[Core.VOICE_LIMIT] == 10


def test_one_voice_is_always_left():
    live, core = chord(4)
    govern(core, 100 * BLOCK_MICROS)
    assert live.held_keys() == [43]
