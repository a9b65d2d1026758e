"""A 4-operator voice's gains, from its envelopes and controllers."""

from picoreed.dsp.gain import gain_for
from picoreed.dsp.layout import ENVELOPE_END, INAUDIBLE, OPERATORS, Bus, Op, OpByte, Stage, Voice, VoiceByte
from picoreed.dsp.tables import EXP_SHIFT
from picoreed.portable import inline, micropython, octets, ptr32, words
from picoreed.voices.four_op.envelope import advance_envelope, follow_release
from picoreed.voices.four_op.layout import FourByte, FourOp


@inline
@micropython.viper
def _operator_gain(op: ptr32, envelope: int, voice: ptr32, bias_losses: ptr32, exp: ptr32, carrier_loss: int) -> int:
    op_bytes = octets(op, 0)
    loss = (envelope >> op_bytes[FourByte.ENVELOPE_SHIFT]) + op[FourOp.LEVEL]
    loss += bias_losses[op_bytes[FourByte.BIAS]] + op_bytes[FourByte.TREMOLO] * voice[Voice.TREMOLO]
    shift = op_bytes[FourByte.GAIN_SHIFT]
    if shift:
        loss += carrier_loss
    else:
        loss += voice[Voice.MODULATOR_LOSS]
    return int(gain_for(exp, loss, shift))


@micropython.viper
def skip_instant_ramps(voice: ptr32, bias_losses: ptr32, exp: ptr32, carrier_loss: int) -> None:
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op_bytes = octets(op, 0)
        if op_bytes[OpByte.STAGE] == Stage.DECAY:
            op[Op.GAIN] = int(_operator_gain(op, op[Op.ENVELOPE], voice, bias_losses, exp, carrier_loss))
        op = words(op, FourOp.WORDS)


@micropython.viper
def survey_four_op(voice: ptr32, exp: ptr32, carrier_loss: int) -> None:
    """Note how loud the voice is, and fade it if it has died away: with EG shift, an envelope's end is not silence."""
    voice_bytes = octets(voice, 0)
    finished = voice_bytes[VoiceByte.EARLIEST_STAGE] | voice_bytes[VoiceByte.ENDS_WHEN_SILENT]
    loudness = 0
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op_bytes = octets(op, 0)
        if op_bytes[OpByte.TARGET] == Bus.PART:
            envelope = op[Op.ENVELOPE]
            if op_bytes[OpByte.STAGE] == Stage.ATTACK and envelope < ENVELOPE_END:
                envelope = 0
                loudness += int(gain_for(exp, op[FourOp.LEVEL] + carrier_loss, op_bytes[FourByte.GAIN_SHIFT]))
            else:
                loudness += op[Op.GAIN]
            if (
                envelope < ENVELOPE_END
                and op[FourOp.LEVEL] + (envelope >> op_bytes[FourByte.ENVELOPE_SHIFT]) < INAUDIBLE
            ):
                finished = 0
        op = words(op, FourOp.WORDS)
    voice[Voice.LOUDNESS] = loudness
    if finished:
        voice_bytes[VoiceByte.FADING] = 1


@inline
@micropython.viper
def advance_four_op(
    voice: ptr32, before: ptr32, bias_losses: ptr32, exp: ptr32, carrier_loss: int, has_moved: int
) -> None:
    """Unless some other loss `has_moved`, a gain waits for its envelope to reach another step of EXP."""
    follow_release(voice)
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        before[0] = op[Op.GAIN]
        before = words(before, 1)
        last = op[Op.ENVELOPE]
        envelope = int(advance_envelope(op, last))
        op[Op.ENVELOPE] = envelope
        if has_moved or (envelope ^ last) >> EXP_SHIFT:
            op[Op.GAIN] = int(_operator_gain(op, envelope, voice, bias_losses, exp, carrier_loss))
        op = words(op, FourOp.WORDS)
