"""A bass line of sixteen steps. A key on channel 1 transposes it, and MIDI OUT sends its clock to other instruments."""

from picoreed import script

BEATS_A_MINUTE = 120
REST = None
STEPS = (0, REST, 12, 0, REST, 7, REST, 10, 0, REST, 12, 0, 3, REST, 5, 7)  # semitones above the root
CLOCKS_A_STEP = 6  # there are 24 to a beat

root = 36
sounding = None
clocks = 0


@script.on_message(channel=1)
def transpose(status, first, second):
    global root
    if status == script.NOTE_ON:
        root = 36 + first % 12
    elif status != script.NOTE_OFF:
        script.play(status, first, second)


@script.every(ms=60_000 / BEATS_A_MINUTE / 24)
def tick():
    global clocks, sounding
    step = STEPS[clocks // CLOCKS_A_STEP]
    if clocks % CLOCKS_A_STEP == 0 and step is not REST:
        sounding = root + step
        script.play(script.NOTE_ON, sounding, 120 if clocks % 24 == 0 else 90)
    elif clocks % CLOCKS_A_STEP == 4 and sounding is not None:
        script.play(script.NOTE_OFF, sounding)
        sounding = None
    script.send(script.CLOCK, to="DIN")
    clocks = (clocks + 1) % (len(STEPS) * CLOCKS_A_STEP)


script.send(script.START, to="DIN")
