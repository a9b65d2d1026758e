"""For a wind controller on channel 1: adds a third and a sixth below each note, in the key that you set here.

The sustain pedal holds the chord, so that you can play a tune over it. Breath and bends reach every note.
"""

from picoreed import script

TONIC = 0  # C. D is 2, and B flat is 10
SCALE = (0, 2, 4, 5, 7, 9, 11)  # major
STEPS_BELOW = (2, 5)  # of the scale

chord = []  # the added notes
tune = None  # the key that they belong to
is_held = False

script.choose("Horn Choir")  # a sound that can play chords


def below(key, steps):
    while steps:
        key -= 1
        if (key - TONIC) % 12 in SCALE:
            steps -= 1
    return key


def end_chord():
    while chord:
        script.play(script.NOTE_OFF, chord.pop())


@script.on_message(channel=1)
def harmonise(status, first, second):
    global is_held, tune
    if status == script.CONTROL and first == 64:
        is_held = second >= 64
        if not is_held:
            end_chord()
        return
    if not is_held and (status == script.NOTE_ON or (status == script.NOTE_OFF and first == tune)):
        end_chord()
    script.play(status, first, second)
    if status == script.NOTE_ON and not is_held:
        tune = first
        for steps in STEPS_BELOW:
            chord.append(below(first, steps))
            script.play(status, chord[-1], second * 3 // 4 + 1)
