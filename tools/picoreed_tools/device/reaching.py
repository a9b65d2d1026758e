"""What `picoreed build` takes from the client."""

from picoreed_tools.client.folder import open_folder
from picoreed_tools.library.remote import Library

library_of = Library

__all__ = ["library_of", "open_folder"]
