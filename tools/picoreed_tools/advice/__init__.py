"""What to tell the user when files will not play as they meant, and what to do about it. See docs/commands.md."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.xg_format import DRUM_PART
from picoreed_tools.playlist import Source

from .survey import Part, Survey

__all__ = ["Advice", "about_refusal"]

_TOO_LATE = "no note follows it; give it before the song"
_REMEDIES = {  # by how a fault of the module begins
    "bad checksum": "mend it with `picoreed convert FILE --repair -o NEW.syx`",
    "wrong length": "`picoreed inspect` says whether `convert --repair` can mend it",
    "memory protected": "switch that off first, with `picoreed set protect=off`",
    "library full": "`picoreed library remove` makes room",
    "other device": "make the module take every device number, in UTIL or with `device = all` in a [setup]",
}


class Advice:
    """For inputs that are played in turn, from a mode. Each line begins with the file that it is about."""

    def __init__(self, sources: Sequence[Source], mode: int, more_notes: bool = False) -> None:
        """`more_notes` is for where a player or --voice follows the files, so that they need no notes of their own."""
        self._sources, self._more_notes = sources, more_notes
        self._survey = Survey(mode)
        for source in sources:
            self._survey.follow(source)

    def before(self, about_dumps: bool = True) -> Iterator[str]:
        """All that can be told without playing."""
        survey = self._survey
        if self._sources and not survey.parts and not self._more_notes:
            yield self._no_notes()
        elif about_dumps:
            yield from self._unheard_dumps()
        yield from self._unselected_tunings()
        yield from self._pitched_drums()
        yield from _by_cause({place: part.silence() for place, part in survey.parts.items()})

    def after(self, channel_peaks: Sequence[float]) -> Iterator[str]:
        """Channels that were never heard, though `before` foresaw nothing wrong."""
        parts = self._survey.parts.items()
        yield from _by_cause(
            {place: _unforeseen(part) for place, part in parts if not channel_peaks[place[1]] and not part.silence()}
        )

    def _no_notes(self) -> str:
        with_voices = next((source for source in self._sources if source.holds_voices()), None)
        fix = "add --voice 1 to hear a voice, or a MIDI file" if with_voices else "add a MIDI file"
        return f"{(with_voices or self._sources[-1]).path}: holds no notes, so it plays as silence; {fix} after it"

    def _unheard_dumps(self) -> Iterator[str]:
        waiting = (dump for dump in self._survey.waiting.values() if dump.cause or not self._more_notes)
        yield from dict.fromkeys(
            f"{dump.path}: its {dump.name} goes unheard, because {dump.cause or _TOO_LATE}"
            for dump in (*self._survey.lost, *waiting)
        )

    def _pitched_drums(self) -> Iterator[str]:
        """A song that has channel 10 among others is very likely for General MIDI."""
        channels = Counter(path for path, _ in self._survey.parts)
        for (path, channel), part in self._survey.parts.items():
            if channel == DRUM_PART and part.mode == WT11_MODE and channels[path] > 1 and not self._survey.may_switch:
                yield f"{path}: WT11 mode has no drums for channel 10; if this is a General MIDI song, use --mode xg"

    def _unselected_tunings(self) -> Iterator[str]:
        survey = self._survey
        if not survey.tuned.keys() & survey.selected_tunings:
            for (bank, program), path in list(survey.tuned.items())[:1]:
                select = f"RPN 4 = {bank} and " * bool(bank) + f"RPN 3 = {program}"
                yield (
                    f"{path}: tunes program {program}{f' of bank {bank}' * bool(bank)}, which no channel selects, "
                    f"so it goes unheard; send {select} on each channel, or save the tuning as program 0"
                )


def about_refusal(fault: str) -> str:
    """A fault that the module reported, with what to do about it if that is known."""
    remedy = next((remedy for start, remedy in _REMEDIES.items() if fault.startswith(start)), None)
    return f"{fault}; {remedy}" if remedy else fault


def _unforeseen(part: Part) -> str:
    if part.mode == WT11_MODE:
        return "the WT11 performance has no instrument that sounds there; choose another, or use --mode xg"
    return "the song's settings mute it, or its sound has nothing on those keys; `picoreed inspect` lists them"


def _by_cause(causes: dict[tuple[Path, int], str]) -> Iterator[str]:
    channels: dict[tuple[Path, str], list[str]] = {}
    for (path, channel), cause in sorted(causes.items()):
        if cause:
            channels.setdefault((path, cause), []).append(str(channel + 1))
    for (path, cause), numbers in channels.items():
        yield f"{path}: notes on channel{'s' * (len(numbers) > 1)} {', '.join(numbers)} stay silent: {cause}"
