"""The XG address map, as the SC2 has it. This table drives reception, requests, resets and docs/xg-parameters.md."""

from typing import NamedTuple

from picoreed.midi.codes import Controller

__baked__ = True

HEARD, APPROXIMATED, STORED_ONLY = "heard", "approximated", "stored only"


class Parameter(NamedTuple):
    name: str
    address: int  # the low byte
    default: tuple[int, ...]  # a byte each
    low: int  # of each byte
    high: int
    use: str
    reason: str


def _row(
    name: str, address: int, *default: int, low: int = 0, high: int = 0x7F, about: str = "", unheard: str = ""
) -> Parameter:
    """`about` says how a parameter is approximated, and `unheard` why it is only stored."""
    use = STORED_ONLY if unheard else APPROXIMATED if about else HEARD
    return Parameter(name, address, default or (0x40,), low, high, use, about or unheard)


def _semitones(name: str, address: int, default: int = 0x40) -> Parameter:
    return _row(name, address, default, low=0x28, high=0x58)


def _switch(name: str, address: int, default: int = 1) -> Parameter:
    return _row(name, address, default, high=1)


def _effect_parameters(
    effect: str, first: int, last: int, address: int, size: int = 1, wide: str = ""
) -> list[Parameter]:
    about = "depends on the [type](effects.md#xg-mode)"
    return [
        _row(f"{effect}_{wide}parameter{number}", address + (number - first) * size, *[0] * size, about=about)
        for number in range(first, last + 1)
    ]


def _control_depths(effect: str, address: int) -> list[Parameter]:
    about = "moves [one parameter](effects.md#control-depths) of each type"
    sources = ("wheel", "bend", "pressure", "ac1", "ac2")
    return [_row(f"{source}_{effect}_depth", address + index, about=about) for index, source in enumerate(sources)]


_NO_FILTER = "FM has no filter, so this moves the modulators' level"
_RESONANCE = "moves the feedback of new notes, or a noise's resonance"
_EQ = "moves the level of notes beyond the frequency. Treble also moves the modulators' level"
_OWN_SCALE = "acts on new notes. 64 steps are six doublings, by our estimate"


def _destinations(source: str, address: int, pitch: int = 0x40, vibrato: int = 0) -> list[Parameter]:
    return [
        _semitones(f"{source}_pitch", address, pitch),
        _row(f"{source}_cutoff", address + 1, about=_NO_FILTER),
        _row(f"{source}_amplitude", address + 2),
        _row(f"{source}_vibrato", address + 3, vibrato),
        _row(f"{source}_wah", address + 4, 0, about=_NO_FILTER),
        _row(f"{source}_tremolo", address + 5, 0),
    ]


class Destination:
    PITCH, CUTOFF, AMPLITUDE, VIBRATO, WAH, TREMOLO, COUNT = range(7)


SYSTEM_PARAMETERS = [
    _row("master_tune", 0x00, 0, 4, 0, 0, high=0x0F),
    _row("master_volume", 0x04, 0x7F),
    _row("master_attenuator", 0x05, 0, unheard="the SC2 does not receive it"),
    _semitones("transpose", 0x06),
]
EFFECT1_PARAMETERS = [
    _row("reverb_type", 0x00, 0x01, 0),
    *_effect_parameters("reverb", 1, 10, 0x02),
    _row("reverb_return", 0x0C),
    _row("reverb_pan", 0x0D, low=1),
    *_effect_parameters("reverb", 11, 16, 0x10),
    _row("chorus_type", 0x20, 0x41, 0),
    *_effect_parameters("chorus", 1, 10, 0x22),
    _row("chorus_return", 0x2C),
    _row("chorus_pan", 0x2D, low=1),
    _row("chorus_to_reverb", 0x2E, 0),
    *_effect_parameters("chorus", 11, 16, 0x30),
    _row("variation_type", 0x40, 0x05, 0),
    *_effect_parameters("variation", 1, 10, 0x42, size=2),
    _row("variation_return", 0x56),
    _row("variation_pan", 0x57, low=1),
    _row("variation_to_reverb", 0x58, 0),
    _row("variation_to_chorus", 0x59, 0),
    _switch("variation_is_system", 0x5A, 0),
    _row("variation_part", 0x5B, 0x7F),
    *_control_depths("variation", 0x5C),
    *_effect_parameters("variation", 11, 16, 0x70),
]
EFFECT2_PARAMETERS = [
    _row("insertion_type", 0x00, 0x49, 0),
    *_effect_parameters("insertion", 1, 10, 0x02),
    _row("insertion_part", 0x0C, 0x7F),
    *_control_depths("insertion", 0x0D),
    *_effect_parameters("insertion", 11, 16, 0x20),
    *_effect_parameters("insertion", 1, 10, 0x30, size=2, wide="wide_"),
]
_SWITCHES = (
    "bend pressure program controllers key_pressure notes rpn nrpn wheel volume pan expression sustain portamento "
    "sostenuto soft bank"
)
_OFFSET_LEVELS = 0x80  # where a part keeps the block at 0A nn 40
PART_PARAMETERS = [
    _row("bank", 0x01, 0),
    _row("bank_fine", 0x02, 0),
    _row("program", 0x03, 0),
    _row("channel", 0x04, 0),
    _switch("poly", 0x05),
    _row("key_assign", 0x06, 1, high=2),
    _row("mode", 0x07, 0, high=5),
    _semitones("note_shift", 0x08),
    _row("detune", 0x09, 8, 0, high=0x0F),
    _row("volume", 0x0B, 0x64),
    _row("velocity_depth", 0x0C, about="velocity is multiplied by depth / 64"),
    _row("velocity_offset", 0x0D, about="each step adds 2 to the velocity"),
    _row("pan", 0x0E),
    _row("low_key", 0x0F, 0),
    _row("high_key", 0x10, 0x7F),
    _row("dry", 0x11, 0x7F),
    _row("chorus", 0x12, 0),
    _row("reverb", 0x13, 0x28),
    _row("variation", 0x14, 0),
    _row("vibrato_rate", 0x15),
    _row("vibrato_depth", 0x16),
    _row("vibrato_delay", 0x17),
    _row("cutoff", 0x18, about=_NO_FILTER),
    _row("resonance", 0x19, about=_RESONANCE),
    _row("attack_time", 0x1A, about=_OWN_SCALE),
    _row("decay_time", 0x1B, about=_OWN_SCALE),
    _row("release_time", 0x1C, about=_OWN_SCALE),
    *_destinations("wheel", 0x1D, vibrato=0x0A),
    *_destinations("bend", 0x23, pitch=0x42),
    *(_switch(f"receive_{name}", 0x30 + index) for index, name in enumerate(_SWITCHES.split())),
    *(_row(f"scale_tuning{step}", 0x41 + step) for step in range(12)),
    *_destinations("pressure", 0x4D),
    *_destinations("key_pressure", 0x53),
    _row("ac1_controller", 0x59, 0x10, high=0x5F),
    *_destinations("ac1", 0x5A),
    _row("ac2_controller", 0x60, 0x11, high=0x5F),
    *_destinations("ac2", 0x61),
    _switch("portamento", 0x67, 0),
    _row("portamento_time", 0x68, 0, about="see [portamento](xg.md#portamento)"),
    _row("sweep_start_level", 0x69, about="64 steps are an octave, by our estimate"),
    _row("sweep_attack_time", 0x6A, about=_OWN_SCALE),
    _row("sweep_release_level", 0x6B, about="64 steps are an octave, by our estimate"),
    _row("sweep_release_time", 0x6C, about=_OWN_SCALE),
    _row("low_velocity", 0x6D, 1, low=1),
    _row("high_velocity", 0x6E, 0x7F, low=1),
    _row("bass_gain", 0x72, about=_EQ),
    _row("treble_gain", 0x73, about=_EQ),
    _row("bass_frequency", 0x76, 0x0C, low=0x04, high=0x28, about=_EQ),
    _row("treble_frequency", 0x77, 0x36, low=0x1C, high=0x3A, about=_EQ),
    *(
        _row(f"{source}_level", _OFFSET_LEVELS + index, about="adds to the amplitude control")
        for index, source in enumerate(("wheel", "bend", "pressure", "key_pressure", "ac1", "ac2"))
    ),
]
# Set by F0 43 73, and at no XG address.
PIANO_PARAMETERS = [
    _row("string_resonance_depth", 0x86, high=0x48, unheard="the SC2 does not receive it"),
    _row("sustain_sample_depth", 0x87, high=0x48, unheard="the SC2 does not receive it"),
    _row("key_off_depth", 0x88, high=0x50, about="lengthens the release a little"),
    _row("soft_pedal_depth", 0x89, about="scales how much softer and darker the pedal makes a note"),
]
DRUM_PARAMETERS = [  # those whose default depends on the key take it from the kit
    _row("coarse", 0x00),
    _row("fine", 0x01),
    _row("level", 0x02, 0x7F),
    _row("group", 0x03, 0),
    _row("pan", 0x04),
    _row("reverb", 0x05, 0x7F),
    _row("chorus", 0x06, 0x7F),
    _row("variation", 0x07, 0x7F),
    _switch("key_assign", 0x08, 0),
    _switch("receive_note_off", 0x09, 0),
    _switch("receive_note_on", 0x0A),
    _row("cutoff", 0x0B, about="moves the modulators' level and a noise's filter, and lowers partials above 3 kHz"),
    _row("resonance", 0x0C, about=_RESONANCE),
    _row("attack_rate", 0x0D, about=_OWN_SCALE),
    _row("decay1_rate", 0x0E, about=_OWN_SCALE),
    _row("decay2_rate", 0x0F, about=_OWN_SCALE),
    # Set by an NRPN, and at no XG address.
    _row("high_pass", 0x10, about="a two-pole filter. It is off up to 40, and then runs from 20 Hz to 2.4 kHz"),
]


class _Addresses:
    def __init__(self, parameters: list[Parameter]) -> None:
        self._addresses = {parameter.name.upper(): parameter.address for parameter in parameters}

    def __getattr__(self, name: str) -> int:
        try:
            return self._addresses[name]
        except KeyError:
            raise AttributeError(name) from None


System = _Addresses(SYSTEM_PARAMETERS)
Effect1 = _Addresses(EFFECT1_PARAMETERS)
Effect2 = _Addresses(EFFECT2_PARAMETERS)
Multi = _Addresses(PART_PARAMETERS + PIANO_PARAMETERS)
DrumSetup = _Addresses(DRUM_PARAMETERS)


def _defaults(parameters: list[Parameter]) -> bytes:
    values = bytearray(max(parameter.address + len(parameter.default) for parameter in parameters))
    for parameter in parameters:
        values[parameter.address : parameter.address + len(parameter.default)] = parameter.default
    return bytes(values)


class Limit:
    """Three bytes for each address. SIZE is 0 inside a longer parameter; an unused address takes any one byte."""

    SIZE, LOW, HIGH, WIDTH = range(4)


def _limits(parameters: list[Parameter]) -> bytes:
    limits = [(1, 0, 0x7F)] * len(_defaults(parameters))
    for parameter in parameters:
        for index in range(len(parameter.default)):
            limits[parameter.address + index] = (0 if index else len(parameter.default), parameter.low, parameter.high)
    return bytes(value for limit in limits for value in limit)


SYSTEM_DEFAULTS, SYSTEM_LIMITS = _defaults(SYSTEM_PARAMETERS), _limits(SYSTEM_PARAMETERS)
EFFECT1_DEFAULTS, EFFECT1_LIMITS = _defaults(EFFECT1_PARAMETERS), _limits(EFFECT1_PARAMETERS)
EFFECT2_DEFAULTS, EFFECT2_LIMITS = _defaults(EFFECT2_PARAMETERS), _limits(EFFECT2_PARAMETERS)
PART_DEFAULTS = _defaults(PART_PARAMETERS + PIANO_PARAMETERS)
PART_LIMITS = _limits(PART_PARAMETERS + PIANO_PARAMETERS)
DRUM_DEFAULTS, DRUM_LIMITS = _defaults(DRUM_PARAMETERS), _limits(DRUM_PARAMETERS)
DRUM_SETUP_SIZE = len(DRUM_DEFAULTS)
DRUM_SETUPS = 4
INSERTIONS = 4
MODEL_NAME = b"picoreed      \0\0"  # the block at 01 00 00, which can only be requested
DRUM_EQ_DEFAULTS = bytes([0x40, 0x40, 0, 0, 0x0C, 0x36]).ljust(0x0E, b"\0")  # at 3n rr 20; the SC2 does not receive it


class Area:
    """The high byte of an address."""

    SYSTEM, INFORMATION, EFFECT1, EFFECT2 = range(4)
    PART = 0x08
    PART_LEVELS = 0x0A
    DRUM = 0x30


PART_LEVELS_SHIFT = _OFFSET_LEVELS - 0x40  # from the low byte of their address to their place in a part
DRUM_EQ = 0x20
# By area: the low address byte and the size of each block that is dumped as one.
BLOCKS = {
    Area.SYSTEM: b"\x00\x07",
    Area.INFORMATION: b"\x00\x10",
    Area.EFFECT1: b"\x00\x0e\x10\x06\x20\x0f\x30\x06\x40\x21\x70\x06",
    Area.EFFECT2: b"\x00\x12\x20\x06\x30\x14",
    Area.PART: b"\x00\x29\x30\x3f\x70\x04\x74\x0c",
    Area.PART_LEVELS: b"\x40\x06",
    Area.DRUM: b"\x00\x10\x20\x0e",
}
DRUM_SETUP_RESET, XG_SYSTEM_ON, ALL_PARAMETER_RESET = 0x7D, 0x7E, 0x7F  # low addresses in Area.SYSTEM

CENTRE = 0x40
IN_TUNE = 0x400  # master tune, in tenths of a cent
DRUM_PART = 9
NORMAL_MODE, KIT_MODE, FIRST_SETUP_MODE = range(3)  # of Multi.MODE; in KIT_MODE, drums cannot be edited
SINGLE_KEY = 0  # of the two KEY_ASSIGNs
RANDOM_PAN = 0


class Bank:
    NORMAL = 0x00
    SIX_OP = 62  # the built-in 6-operator voices
    USER = 63
    SFX = 0x40
    GM2_DRUMS = 0x78
    GM2_NORMAL = 0x79
    SFX_KIT = 0x7E
    DRUMS = 0x7F


# Of plug-in boards' and other Yamaha instruments' own voices. They are in General MIDI's order, so its programs stand
# in even under XG.
KINDRED_BANKS = (48, *range(0x60, 0x70))


class Standard:
    """Which reset came last. It decides what a bank number means, and the drum key map."""

    NONE, XG, GM, GM2, GS = range(5)


def _by_controller(addresses: dict[int, int]) -> bytes:
    return bytes(addresses.get(number, 0) for number in range(Controller.ALL_SOUND_OFF))


# The part parameter that a controller sets, if any.
CONTROLLER_PARAMETERS = _by_controller(
    {
        Controller.PORTAMENTO_TIME: Multi.PORTAMENTO_TIME,
        Controller.VOLUME: Multi.VOLUME,
        Controller.PAN: Multi.PAN,
        Controller.RESONANCE: Multi.RESONANCE,
        Controller.RELEASE_TIME: Multi.RELEASE_TIME,
        Controller.ATTACK_TIME: Multi.ATTACK_TIME,
        Controller.BRIGHTNESS: Multi.CUTOFF,
        Controller.DECAY_TIME: Multi.DECAY_TIME,
        Controller.VIBRATO_RATE: Multi.VIBRATO_RATE,
        Controller.VIBRATO_DEPTH: Multi.VIBRATO_DEPTH,
        Controller.VIBRATO_DELAY: Multi.VIBRATO_DELAY,
        Controller.REVERB: Multi.REVERB,
        Controller.CHORUS: Multi.CHORUS,
        Controller.VARIATION: Multi.VARIATION,
    }
)
# The switch that must be on for a controller to be received.
CONTROLLER_SWITCHES = _by_controller(
    dict.fromkeys(range(Controller.ALL_SOUND_OFF), Multi.RECEIVE_CONTROLLERS)
    | {
        Controller.WHEEL: Multi.RECEIVE_WHEEL,
        Controller.VOLUME: Multi.RECEIVE_VOLUME,
        Controller.PAN: Multi.RECEIVE_PAN,
        Controller.EXPRESSION: Multi.RECEIVE_EXPRESSION,
        Controller.SUSTAIN: Multi.RECEIVE_SUSTAIN,
        Controller.PORTAMENTO: Multi.RECEIVE_PORTAMENTO,
        Controller.SOSTENUTO: Multi.RECEIVE_SOSTENUTO,
        Controller.SOFT: Multi.RECEIVE_SOFT,
    }
)
# By the LSB of an NRPN whose MSB is 1.
_PART_NRPNS = {
    0x08: Multi.VIBRATO_RATE,
    0x09: Multi.VIBRATO_DEPTH,
    0x0A: Multi.VIBRATO_DELAY,
    0x20: Multi.CUTOFF,
    0x21: Multi.RESONANCE,
    0x30: Multi.BASS_GAIN,
    0x31: Multi.TREBLE_GAIN,
    0x34: Multi.BASS_FREQUENCY,
    0x35: Multi.TREBLE_FREQUENCY,
    0x63: Multi.ATTACK_TIME,
    0x64: Multi.DECAY_TIME,
    0x66: Multi.RELEASE_TIME,
}
PART_NRPN_COUNT = len(_PART_NRPNS)


class NrpnRow:
    NUMBER, ADDRESS, LOW, HIGH, WIDTH = range(5)


PART_NRPNS = b"".join(
    bytes((number, address)) + PART_LIMITS[address * Limit.WIDTH :][Limit.LOW : Limit.WIDTH]
    for number, address in _PART_NRPNS.items()
)
# By the MSB of an NRPN whose LSB is a drum key.
_DRUM_NRPNS = {
    0x14: DrumSetup.CUTOFF,
    0x15: DrumSetup.RESONANCE,
    0x16: DrumSetup.ATTACK_RATE,
    0x17: DrumSetup.DECAY1_RATE,
    0x18: DrumSetup.COARSE,
    0x19: DrumSetup.FINE,
    0x1A: DrumSetup.LEVEL,
    0x1C: DrumSetup.PAN,
    0x1D: DrumSetup.REVERB,
    0x1E: DrumSetup.CHORUS,
    0x1F: DrumSetup.VARIATION,
    0x24: DrumSetup.HIGH_PASS,
}
FIRST_DRUM_NRPN, LAST_DRUM_NRPN, NO_ADDRESS = min(_DRUM_NRPNS), max(_DRUM_NRPNS), 0xFF
DRUM_NRPNS = bytes(_DRUM_NRPNS.get(number, NO_ADDRESS) for number in range(FIRST_DRUM_NRPN, LAST_DRUM_NRPN + 1))
