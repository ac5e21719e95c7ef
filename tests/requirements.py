"""What a test needs from the machine."""

import os

import pytest


def require(found, reason):
    """Skip the test without it, or fail it in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
