"""Which code made a fitted model."""

import subprocess
from pathlib import Path


def commit() -> str:
    """With a + if the checkout differs from it."""
    call = ["git", "describe", "--always", "--exclude=*", "--dirty=+"]
    return subprocess.check_output(call, cwd=Path(__file__).parent, text=True).strip()
