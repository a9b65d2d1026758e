"""XG's sound effects, and GS's kit of them, as the nearest sounds that picoreed has."""

from picoreed.memory.preset_format import DRUM_KEYS, FIRST_DRUM_KEY

__baked__ = True

SILENT = 0xFF


class KeyMap:
    """The kit itself has the first two. The others give keys of the first."""

    XG, GM2, SFX1, SFX2, GS_SFX = range(5)


# By program in bank 64, from 0: the General MIDI program that plays it, from 1, and the XG drum key that does in a kit.
_EFFECTS = {
    "cutting noise": (0, 121, 17),
    "cutting noise 2": (1, 121, 18),
    "distorted cutting noise": (2, 121, 74),
    "string slap": (3, 37, 16),
    "bass slide": (4, 121, 18),
    "pick scrape": (5, 121, 74),
    "flute key click": (16, 122, 20),
    "shower": (32, 123, 26),
    "thunder": (33, 128, 14),
    "wind": (34, 123, 26),
    "stream": (35, 123, 28),
    "bubble": (36, 97, 78),
    "feed": (37, 104, 72),
    "cave": (38, 102, 14),
    "dog": (48, 119, 79),
    "horse": (49, 116, 77),
    "bird tweet": (50, 124, 71),
    "kitty": (51, 124, 78),
    "growl": (52, 102, 74),
    "haunted": (53, 102, 79),
    "ghost": (54, 102, 72),
    "maou": (55, 102, 79),
    "insects": (56, 124, 74),
    "bacteria": (57, 104, 58),
    "phone call": (64, 125, 24),
    "door squeak": (65, 121, 78),
    "door slam": (66, 117, 13),
    "scratch cut": (67, 121, 17),
    "scratch split": (68, 121, 18),
    "wind chime": (69, 113, 84),
    "telephone ring": (70, 125, 83),
    "another scratch": (71, 121, 17),
    "turntable": (72, 121, 18),
    "car ignition": (80, 126, 74),
    "car tyres": (81, 124, 72),
    "car passing": (82, 123, 26),
    "car crash": (83, 128, 52),
    "siren": (84, 79, 72),
    "train": (85, 126, 29),
    "jet plane": (86, 123, 57),
    "starship": (87, 104, 15),
    "burst": (88, 128, 49),
    "roller coaster": (89, 126, 29),
    "submarine": (90, 99, 81),
    "connectivity": (91, 125, 24),
    "mystery": (92, 102, 84),
    "charging": (93, 120, 26),
    "laugh": (96, 54, 79),
    "scream": (97, 55, 72),
    "punch": (98, 117, 16),
    "heartbeat": (99, 117, 33),
    "footsteps": (100, 116, 37),
    "applause": (101, 127, 39),
    "machine gun": (112, 128, 29),
    "laser gun": (113, 119, 15),
    "explosion": (114, 128, 52),
    "firework": (115, 128, 55),
    "fireball": (116, 128, 57),
}
_PROGRAMS = {number: program - 1 for number, program, _ in _EFFECTS.values()}
SFX_PROGRAMS = bytes(_PROGRAMS.get(number, SILENT) for number in range(128))

# XG's two kits have the effects in the order of their programs, 64 to a kit, from this key.
_XG_FIRST_KEY = 36
_XG_KITS = [
    {_XG_FIRST_KEY + number % 64: drum for number, _, drum in _EFFECTS.values() if number // 64 == kit}
    for kit in range(2)
]

GS_SFX_KIT = 56  # its program, in GM2 too
_GS_FIRST_KEY = 39
_GS_CLICKS = [15, 16, 17, 18, 32, 20, 21, 22]  # these XG has as drums
_GS_EFFECTS = (
    "pick scrape, cutting noise, cutting noise 2, string slap, flute key click, laugh, scream, punch, heartbeat, "
    "footsteps, footsteps, applause, door squeak, door slam, scratch cut, wind chime, car ignition, car tyres, "
    "car passing, car crash, siren, train, jet plane, roller coaster, starship, burst, machine gun, laser gun, "
    "explosion, dog, horse, bird tweet, shower, thunder, wind, stream, stream, bubble"
)
_GS_KIT = dict(enumerate(_GS_CLICKS + [_EFFECTS[name][2] for name in _GS_EFFECTS.split(", ")], _GS_FIRST_KEY))

# For each KeyMap from SFX1, and each drum key: the key of KeyMap.XG that plays it, or 0.
KIT_KEYS = bytes(kit.get(FIRST_DRUM_KEY + key, 0) for kit in (*_XG_KITS, _GS_KIT) for key in range(DRUM_KEYS))

# The SC-88 and SC-88Pro have drums below GM2's: two beeps, a concert snare, a snare roll and a finger snap.
FIRST_LOW_DRUM = 22
LOW_DRUM_BITS = 6
_LOW_DRUMS = (23, 24, 38, 29, 19)  # their keys in XG
LOW_DRUM_COUNT = len(_LOW_DRUMS)
LOW_DRUMS = sum(key << LOW_DRUM_BITS * index for index, key in enumerate(_LOW_DRUMS))
