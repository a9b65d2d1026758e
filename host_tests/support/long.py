"""Endurance tests run briefly, unless PICOREED_LONG=1 asks for their long forms."""

import os

import pytest

LONG = os.environ.get("PICOREED_LONG") == "1"
long_only = pytest.mark.skipif(not LONG, reason="slow; set PICOREED_LONG=1")
