"""Refusing, before it starts, work that this machine cannot hold."""

from gprhyp_plugin.model.errors import InputError

CONTAINER_LIMIT = "/sys/fs/cgroup/memory.max"
SURELY_FREE = 1e8  # bytes; asking the system would take longer than such work


def installed() -> float:
    """Bytes of memory, or a container's share of them."""
    import psutil

    total = psutil.virtual_memory().total
    try:
        with open(CONTAINER_LIMIT) as file:
            return min(total, int(file.read()))
    except (OSError, ValueError):
        return total


def check_memory(needed: float, what: str, way_out: str) -> None:
    if needed > SURELY_FREE and needed > 0.8 * installed():
        raise InputError(
            f"{what} would need {needed / 1e9:,.1f} GB of memory, and this machine has "
            f"{installed() / 1e9:.1f} GB; {way_out}"
        )
