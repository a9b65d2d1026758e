"""The module on a computer: bytes in, samples and replies out. See docs/engine.md."""

from picoreed_tools.engine.api import Engine
from picoreed_tools.errors import FolderInUse, UserError

__all__ = ["Engine", "FolderInUse", "UserError"]
