"""Naming the files that picoreed does not read."""

import re

from .events import Unusable
from .wire import SYSEX_START

_EXPORT = "; export its voices as SysEx, .opm, .tfi or .dmp"
# Refused by signature, because some of these can hold SysEx or a whole MIDI file.
_BY_SIGNATURE = {
    rb"PK\x03\x04|\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|..-lh.-|.{257}ustar": "an archive; unpack it first",
    rb"RIFF....WAVE|FORM....AIF|OggS\0|fLaC[\0\x80]|ID3[\2-\4]": "a sound recording, not MIDI",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not MIDI",
    rb"%PDF-|\{\\rtf|\xd0\xcf\x11\xe0": "a formatted document; save it as plain text",
    rb"(?i:\s*<!doctype html|\s*<html)": "a web page; download the file itself",
    rb"-Furnace (?:instr\.|module)-|FINS": "a Furnace instrument or song" + _EXPORT,
    rb"Vgm ....[\0-\x7f]\x01\0\0": "a VGM recording of a sound chip" + _EXPORT,
    rb"WOPN2-": "a bank for an OPN2 bank editor" + _EXPORT,
    rb"WOPL3-|SBI\x1a|IBK\x1a|#OPL_II#|..ADLIB-": "an instrument or bank for an OPL chip, which is too unlike ours",
    rb"RIFF....(?:sfbk|DLS )": "a bank of samples, not of FM voices",
    rb"MROF....BLSS|FORM....SSLB": "a SoundDiver library; export its voices as SysEx",
    rb"\x00\x05\x16\x07\x00\x02": "what macOS keeps beside a file, not the file itself",
}
_SIGNATURES = [(re.compile(signature, re.DOTALL), what) for signature, what in _BY_SIGNATURE.items()]
# These have no signature, so their names count once nothing else has fitted.
_BY_SUFFIX = {
    ".vgi": "a VGM Music Maker instrument" + _EXPORT,
    ".y12": "a Gens KMod instrument" + _EXPORT,
    ".eif": "an Echo instrument" + _EXPORT,
    ".bti": "a BambooTracker instrument" + _EXPORT,
    ".fur": "a Furnace song" + _EXPORT,
    ".dmf": "a DefleMask song" + _EXPORT,
    ".fxb": "a plug-in's own bank" + _EXPORT,
    ".fxp": "a plug-in's own preset" + _EXPORT,
    ".fb1": "an FB-01 librarian's own bank; export it as SysEx",
    ".tfi": "no TFM Music Maker instrument, which has 42 bytes, each in its range",
    ".txz": "no X-oR bank for the TX81Z, which has 6,538 bytes and starts with 32 voices",
}


def refuse_by_signature(data: bytes) -> None:
    if data[0] != SYSEX_START:
        for signature, what in _SIGNATURES:
            if signature.match(data):
                raise Unusable(f"is {what}")


def describe(data: bytes, suffix: str) -> str:
    """What to say of a binary file that nothing has recognised."""
    if what := _BY_SUFFIX.get(suffix.lower()):
        return f"is {what}"
    return (
        f"is in no format that picoreed knows: it has {len(data):,} bytes, and starts {data[:4].hex(' ').upper()}. "
        "MIDI files, SysEx, voices with no header, .opm, .tfi, .dmp, .txz and .tx8 are read"
    )
