"""What the parts of the firmware ask of each other. mypy checks these, and the build leaves them out."""

from array import array
from collections.abc import Callable, Iterable
from typing import Protocol

from picoreed.faults import Faults
from picoreed.memory.saving import Saving
from picoreed.memory.store import Store
from picoreed.memory.wt11 import Wt11Memory
from picoreed.midi.port import Port
from picoreed.synth.song_watch import SongWatch

Job = Iterable[bytes | bytearray | memoryview | int]  # see Outbox
Chore = Callable[[int], object]  # is given the time every few ms, and must be brief


class Mode(Protocol):
    state: bytearray  # what its Python and its assembler share

    @property
    def on_lost_sender(self) -> tuple[int, ...]:
        """Controllers, each to be played with the value 0."""

    def enter(self) -> None: ...

    def leave(self) -> None: ...

    def program(self, channel: int, program: int) -> None: ...

    def refresh(self) -> None:
        """Make a change to the memories or to the settings heard."""

    def retune(self) -> None: ...

    def tick(self, now: int, /) -> bool:
        """False if the next call is in no hurry."""

    def set_up_effects(self) -> bool:
        """One step of putting a change in force. True if the next should follow at once."""


class Dialect(Protocol):
    def receive(self, message: memoryview, port: Port) -> bool:
        """False for a message that is not its own. Raises Refused for a faulty one."""


class Archivist(Dialect, Protocol):
    def backup(self) -> Job:
        """Messages that would make its memories again."""


class Keeper(Archivist, Protocol):
    def take_up_memory(self) -> None:
        """Put in force what the store has just read into its buffer."""


class Unit(Archivist, Protocol):
    def restore(self, port: Port) -> bool:
        """Queue all that is stored, for the real unit. False if there is nothing."""


class Desk(Unit, Protocol):
    def program(self, channel: int, program: int) -> None:
        """Recall the scene that a program change names."""


class Script(Protocol):
    @property
    def port(self) -> Port:
        """Through which it plays."""

    def take(self, message: int) -> None: ...


class Switches(Protocol):
    def switch(self, index: int, pressed: bool, repeated: bool = False) -> None: ...


class Routes(Protocol):
    def route(self, name: int, message: memoryview, port: Port) -> bool: ...


class Pedals(Protocol):
    def hear(self, channel: int, controller: int, value: int) -> None: ...


class Receiver(Protocol):
    def set_stage(self) -> None: ...


class Hub(Protocol):
    """The Module, to the parts that it is made of."""

    core: "array[int]"
    faults: Faults
    settings: bytearray
    now: int
    has_littered: bool
    ports: list[Port]
    store: Store
    saving: Saving
    song_watch: SongWatch
    mode: Mode

    @property
    def router(self) -> Routes: ...

    @property
    def stepper(self) -> Pedals: ...

    def program(self, channel: int, program: int) -> None: ...

    def send(self, port: Port, job: Job) -> None: ...


class Stage(Hub, Protocol):
    """The Module, to its set list."""

    wt11: Wt11Memory
    mode_number: int

    @property
    def reception(self) -> Receiver: ...

    def is_playing_song(self) -> bool: ...

    def restart(self) -> None: ...

    def set_mode(self, number: int) -> None: ...

    def change_settings(self, first: int, values: bytes) -> None: ...


class Writer(Protocol):
    def __call__(self, chunk: bytes | bytearray | memoryview, start: int, /) -> int:
        """Takes what it can of `chunk[start:]`, and returns the index that it got to."""


class Driver(Protocol):
    """The hardware of a port."""

    port: Port
    last_reader: "array[int]"  # of its ring, whose position it must not overtake if it can make its sender wait
    on_room: Callable[[], object] | None  # is called once when a full output can take more, if the hardware tells

    @property
    def write(self) -> Writer: ...

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def position(self) -> int:
        """How far its ring has been written."""


class Relay(Protocol):
    def take_up_settings(self) -> None: ...

    def close(self) -> None: ...


class Loop(Protocol):
    """The main loop, to what joins it while a setting is on."""

    drivers: list[Driver]
    chores: list[Chore]
    timers: list[Callable[[], bool]]
    forwarding: Relay | None
    is_sensing: bool
