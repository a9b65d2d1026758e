"""The TX81Z's memory."""

from typing import TYPE_CHECKING

from picoreed.kernels import copy_bytes
from picoreed.memory.tx81z_format import INIT_TX81Z, Tx81z

if TYPE_CHECKING:
    from picoreed.memory.store import Store


def open_tx81z(store: "Store") -> bytearray:
    """After a change, add "tx81z" to the store's `unsaved`."""
    if kept := store.kept("tx81z"):
        return kept
    memory = bytearray(Tx81z.SIZE)
    store.keep("tx81z", memory, lambda: copy_bytes(INIT_TX81Z, 0, memory, Tx81z.SIZE))
    return memory
