"""Single instruments: TFM Music Maker's (.tfi) and DefleMask's (.dmp). Operators are in the order of the registers."""

from collections.abc import Iterator, Sequence

from . import ssg
from .chip import ChipOperator, ChipVoice, Unreadable

# The greatest value of each byte.
_TFI_HEAD = {"algorithm": 7, "feedback": 7}
_TFI_OPERATOR = {
    **{"multiple": 15, "detune": 7, "attenuation": 127, "rate_scaling": 3, "attack": 31},
    **{"decay1": 31, "decay2": 31, "release": 15, "sustain": 15, "ssg": 15},
}
_DMP_HEAD = {"vibrato_sensitivity": 7, "feedback": 7, "algorithm": 7, "tremolo_sensitivity": 3}
_DMP_OPERATOR = {
    **{"multiple": 15, "attenuation": 127, "attack": 31, "decay1": 31, "sustain": 15, "release": 15},
    **{"tremolo": 1, "rate_scaling": 3, "detune": 63, "decay2": 31, "ssg": 15},  # DT2 is detune's high nibble
}
_TFI_SIZE = len(_TFI_HEAD) + 4 * len(_TFI_OPERATOR)
_DMP_SIZE = len(_DMP_HEAD) + 4 * len(_DMP_OPERATOR)  # after the header
_DMP_WITH_SYSTEM = 11  # the first version that names one
_ARCADE = 8  # a YM2151
_FM_SYSTEMS = (2, _ARCADE, 9)  # the Genesis and the Neo Geo have chips of the YM2612's family
_OTHER_SYSTEMS = {1: "YMU759", 3: "Master System", 4: "Game Boy", 5: "PC Engine", 6: "NES", 7: "C64", 0x17: "C64"}
_DETUNES = (-3, -2, -1, 0, 1, 2, 3, 0)
_OPN_VIBRATO = (0, 1, 1, 2, 2, 3, 4, 5)  # the YM2151's nearest to 0, 3, 7, 10, 14, 20, 40 and 80 cents
_OPN_TREMOLO = (0, 1, 1, 1)  # the YM2151's least is deeper than the YM2612's greatest


def read_tfi(data: bytes, name: str) -> ChipVoice | None:
    """It has no signature, but few other files have 42 bytes that all lie in range."""
    if len(data) != _TFI_SIZE or not _fits(data, _TFI_HEAD, _TFI_OPERATOR):
        return None
    head, *operators = _records(data, _TFI_HEAD, _TFI_OPERATOR)
    if not any(operator["attack"] for operator in operators):
        return None
    return _voice(name, head, operators, is_opm=False)


def read_dmp(data: bytes, name: str, is_meant: bool) -> ChipVoice | None:
    """A file that is meant as one is refused with the reason, and may have values out of range."""
    version, system, is_fm, body = _dmp_parts(data)
    is_whole = 0 <= len(body) - _DMP_SIZE <= 1  # some end in a spare byte
    if is_fm and system in _FM_SYSTEMS and is_whole and (is_meant or _fits(body, _DMP_HEAD, _DMP_OPERATOR)):
        head, *operators = _records(body, _DMP_HEAD, _DMP_OPERATOR)
        return _voice(name, head, operators, is_opm=system == _ARCADE)
    if not is_meant or not 1 <= version <= _DMP_WITH_SYSTEM:
        return None
    if system in _OTHER_SYSTEMS or not is_fm:
        chip = _OTHER_SYSTEMS.get(system, "square-wave chip")
        raise Unreadable(f"is a DefleMask instrument for the {chip}, not a 4-operator one")
    raise Unreadable(f"is a DefleMask instrument of version {version} that is damaged, or for a chip that is not known")


def _dmp_parts(data: bytes) -> tuple[int, int, bool, bytes]:
    """The version, the system, whether it is FM, and the rest. Early versions were for the Genesis."""
    version, second, third = data[:3].ljust(3, b"\0")
    if version == _DMP_WITH_SYSTEM:
        return version, second, third == 1, data[3:]
    start = 2 if version == 10 else 3  # before that, a byte gave the number of operators
    return version, _FM_SYSTEMS[0], second == 1 and 2 <= version <= 10, data[start:]


def _fits(data: bytes, head: dict[str, int], operator: dict[str, int]) -> bool:
    return all(value <= high for value, high in zip(data, [*head.values(), *4 * [*operator.values()]], strict=False))


def _records(data: bytes, head: dict[str, int], operator: dict[str, int]) -> Iterator[dict[str, int]]:
    """Each value is cut to its register's bits, as the chip would."""
    values = iter(data)
    for layout in (head, *4 * [operator]):
        yield {name: next(values) & high for name, high in layout.items()}


def _voice(name: str, head: dict[str, int], records: Sequence[dict[str, int]], is_opm: bool) -> ChipVoice:
    losses, operators = [], []
    for record in records:
        mode = record.pop("ssg")
        family, detune = divmod(record.pop("detune"), 16)
        operator = ChipOperator(detune=_DETUNES[detune & 7], family=family * is_opm, **record)
        if mode & ssg.ON and not is_opm:
            operator, is_exact = ssg.nearest_plain(operator, mode)
            losses += ["the repeats or the rise of an SSG envelope"] * (not is_exact)
        operators.append(operator)
    vibrato, tremolo = head.get("vibrato_sensitivity", 0), head.get("tremolo_sensitivity", 0)
    if vibrato or (tremolo and any(operator.tremolo for operator in operators)):
        losses.append("the LFO that a song would switch on")
    if not is_opm:
        vibrato, tremolo = _OPN_VIBRATO[vibrato], _OPN_TREMOLO[tremolo]
    return ChipVoice(name, head["algorithm"], head["feedback"], operators, vibrato, tremolo, losses=losses)
