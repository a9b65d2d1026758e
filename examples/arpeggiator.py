"""Plays the keys that are held on channel 1 one after another, upwards through two octaves.

It follows MIDI clock. While none arrives, it keeps its own tempo.
"""

from picoreed import script

BEATS_A_MINUTE = 120
CLOCKS_A_NOTE = 6  # there are 24 to a beat, so these are sixteenths
OCTAVES = 2

held = []  # keys, from the lowest
velocity = 100
sounding = None
step = 0
clocks = 0
ticks_alone = 24  # of its own, since the last clock came


def end_note():
    global sounding
    if sounding is not None:
        script.play(script.NOTE_OFF, sounding)
        sounding = None


def count_clock():
    global clocks, sounding, step
    if clocks == 0 and held:
        step %= len(held) * OCTAVES
        sounding = held[step % len(held)] + step // len(held) * 12
        script.play(script.NOTE_ON, sounding, velocity)
        step += 1
    elif clocks == CLOCKS_A_NOTE * 2 // 3:
        end_note()
    clocks = (clocks + 1) % CLOCKS_A_NOTE


@script.on_message(channel=1)
def keys(status, first, second):
    global step, velocity
    if status == script.NOTE_ON and first not in held:
        if not held:
            step = 0
        held.append(first)
        held.sort()
        velocity = second
    elif status == script.NOTE_OFF and first in held:
        held.remove(first)
    elif status == script.CONTROL and first in (120, 123):  # All Sound Off and All Notes Off
        held.clear()
    if status >= script.KEY_PRESSURE:
        script.play(status, first, second)


@script.on_clock
def follow(status):
    global clocks, ticks_alone
    ticks_alone = 0
    if status == script.CLOCK:
        count_clock()
    else:
        end_note()
        if status == script.START:
            clocks = 0


@script.every(ms=60_000 / BEATS_A_MINUTE / 24)
def own_clock():
    global ticks_alone
    if ticks_alone < 24:
        ticks_alone += 1
    else:
        count_clock()
