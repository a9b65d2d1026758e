"""A Windows MIDI output, in a process of its own.

There RtMidi holds the interpreter's lock until a SysEx has left the cable. A bank would stop the sound for 1.3 s.
"""

import signal
import subprocess
import sys
from contextlib import suppress

_READY = b"ready\n"
_LONGEST_CLOSE = 5  # seconds, for what is still to be sent


class DistantOutput:
    """As much of a MidiOut as is needed."""

    def __init__(self, api: str, number: int) -> None:
        """Raises RuntimeError if the port will not open."""
        command = [sys.executable, "-P", __file__, api, str(number)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        assert self._process.stdin and self._process.stdout
        self._pipe = self._process.stdin
        with self._process.stdout as answers:
            if answers.readline() != _READY:
                self.close_port()
                raise RuntimeError("the port will not open")

    def send_message(self, message: bytes) -> None:
        with suppress(OSError):  # it has been unplugged
            self._pipe.write(message.hex().encode() + b"\n")

    def close_port(self) -> None:
        self._pipe.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_LONGEST_CLOSE)
        self._process.kill()


def _serve(api: str, number: int) -> None:
    import supriya_midi

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends when its input does
    port = supriya_midi.MidiOut(supriya_midi.RtMidiAPI[api], "picoreed").open_port(number, "replies")
    sys.stdout.buffer.write(_READY)
    sys.stdout.flush()
    for line in sys.stdin:
        with suppress(supriya_midi.RtMidiError, RuntimeError):
            port.send_message(bytes.fromhex(line))
    port.close_port()


if __name__ == "__main__":
    _serve(sys.argv[1], int(sys.argv[2]))
