"""RPNs and NRPNs. `values` is a part's Channel."""

from picoreed.dsp.layout import NO_RANGE, USUAL_RANGE, Input
from picoreed.dsp.ranges import within
from picoreed.dsp.tables import DRUM_NRPN_ADDRESSES, PART_NRPN_ROWS
from picoreed.memory.drums import open_drum_setup
from picoreed.memory.xg_format import (
    CENTRE,
    FIRST_DRUM_NRPN,
    FIRST_SETUP_MODE,
    LAST_DRUM_NRPN,
    NO_ADDRESS,
    PART_NRPN_COUNT,
    DrumSetup,
    Multi,
    NrpnRow,
)
from picoreed.memory.xg_layout import Channel
from picoreed.midi.codes import CHANNELS, Rpn
from picoreed.portable import const, micropython, octets, ptr8, ptr32
from picoreed.synth.lanes import entered, entered_coarse, entered_range

_PART_NRPN = const(1)
_WIDEST = const(24)  # semitones


@micropython.viper
def _set_range(inputs: ptr32, values: ptr8, bend_range: int) -> None:
    """The parameter has as much of it as fits, for whoever asks."""
    inputs[Input.BEND_RANGE] = bend_range
    values[Multi.BEND_PITCH] = CENTRE + int(within(bend_range >> 7, 0, _WIDEST))
    values[Channel.RPN_BEND_PITCH] = values[Multi.BEND_PITCH]


@micropython.viper
def _enter_registered(inputs: ptr32, values: ptr8, controller: int, value: int) -> None:
    number = (values[Channel.RPN] << 7) | values[Channel.RPN_FINE]
    if number == Rpn.BEND_RANGE:
        old = inputs[Input.BEND_RANGE]
        if old == NO_RANGE:
            old = int(within(values[Multi.BEND_PITCH] - CENTRE, 0, _WIDEST)) << 7
        _set_range(inputs, values, int(entered_range(old, controller, value)))
    elif number == Rpn.MPE_ZONE and (values[Multi.CHANNEL] == 0 or values[Multi.CHANNEL] == CHANNELS - 1):
        _set_range(inputs, values, USUAL_RANGE)
    elif number == Rpn.FINE_TUNE:
        inputs[Input.FINE_TUNE] = int(entered(inputs[Input.FINE_TUNE] + (CENTRE << 7), controller, value)) - (
            CENTRE << 7
        )
    elif number == Rpn.COARSE_TUNE:
        semitones = int(entered_coarse(inputs[Input.COARSE_TUNE] + CENTRE, controller, value)) - CENTRE
        inputs[Input.COARSE_TUNE] = int(within(semitones, -_WIDEST, _WIDEST))
    elif number == Rpn.WHEEL_DEPTH:
        inputs[Input.WHEEL_DEPTH] = int(
            within(int(entered(inputs[Input.WHEEL_DEPTH], controller, value)), 0, _WIDEST << 7)
        )
        values[Channel.HAS_WHEEL_DEPTH] = 1


@micropython.viper
def _enter_for_part(tables: ptr32, values: ptr8, controller: int, value: int) -> None:
    row = octets(tables, PART_NRPN_ROWS)
    for _ in range(PART_NRPN_COUNT):
        if row[NrpnRow.NUMBER] == values[Channel.NRPN_FINE]:
            address = row[NrpnRow.ADDRESS]
            new = int(entered_coarse(values[address], controller, value))
            values[address] = int(within(new, row[NrpnRow.LOW], row[NrpnRow.HIGH]))
        row = octets(row, NrpnRow.WIDTH)


@micropython.viper
def _enter_for_drum(tables: ptr32, state: ptr8, values: ptr8, controller: int, value: int) -> None:
    addresses = octets(tables, DRUM_NRPN_ADDRESSES)
    address = addresses[values[Channel.NRPN] - FIRST_DRUM_NRPN]
    if address == NO_ADDRESS or values[Multi.MODE] < FIRST_SETUP_MODE:
        return
    start = int(open_drum_setup(state, tables, values[Multi.MODE] - FIRST_SETUP_MODE, values[Channel.NRPN_FINE]))
    if start:
        setup = octets(state, start)
        setup[address] = int(entered_coarse(setup[address], controller, value))
        if address == DrumSetup.DECAY1_RATE:
            setup[DrumSetup.DECAY2_RATE] = setup[address]


@micropython.viper
def enter_data(tables: ptr32, state: ptr8, inputs: ptr32, values: ptr8, controller: int, value: int) -> None:
    """For data entry, increment and decrement."""
    if values[Channel.IS_REGISTERED]:
        if values[Multi.RECEIVE_RPN]:
            _enter_registered(inputs, values, controller, value)
    elif values[Multi.RECEIVE_NRPN]:
        group = values[Channel.NRPN]
        if group == _PART_NRPN:
            _enter_for_part(tables, values, controller, value)
        elif group >= FIRST_DRUM_NRPN and group <= LAST_DRUM_NRPN:
            _enter_for_drum(tables, state, values, controller, value)
