"""The traces that readgssi leaves in a DZT that it has written.

It writes 32 bits, and keeps the unsigned level of 8 or 16 (times its stacking). It puts zeros for
the samples before its time zero. Every channel gets the first one's header, but its own antenna.
The samples are not changed here, since a user's edits are keyed by them.
"""

import numpy as np

from gprhyp_plugin.formats.dzt_header import Header
from gprhyp_plugin.formats.evidence import ENOUGH_TRACES
from gprhyp_plugin.formats.passport import TAG
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import FloatArray, IntArray

LEAST_LEVEL = 2**6  # half that of 8 bits
COUNTING = 0.9  # of the traces, over which a counter or a constant takes the same step


def zeroed_facts(header: Header, words: IntArray, traces: FloatArray) -> dict[str, int]:
    """How many of a channel's first samples are padding; nothing if the file seems untouched.

    `traces` is (traces, samples), and `words` holds the first two of each as they were stored.
    """
    if header.bits != 32 or header.notes or (TAG in header.text and not header.modified):
        return {}
    stride = len(traces) // ENOUGH_TRACES + 1
    some = np.hstack([words[::stride], traces[::stride, 2:]])
    count = int(some.any(axis=0).argmax())
    if count <= 2:  # any writer may leave these empty
        steps = np.diff(words[:, 0])
        counts = steps.size and np.mean(steps == np.median(steps)) > COUNTING
        return {"zeroed_samples": count} if header.modified and (count or not counts) else {}
    # Other programs mute a record's top too. They leave no level, and seldom a date.
    kept = some[:, count:]
    if not header.modified and not (kept.min() >= 0 and np.median(kept) >= LEAST_LEVEL):
        return {}
    # Unless it is told a time zero, it takes a header field for one that means something else.
    chosen = {} if count == header.zero_field else {"chosen_zero_sample": count}
    return {"zeroed_samples": count, **chosen}


def copied_range(first: Header, header: Header) -> list[Notice]:
    """A warning if a channel's `header` may hold the time range of another antenna."""
    copied = header.bits == 32 and header.modified and header.range == first.range
    if not copied or header.antenna == first.antenna:
        return []
    return [Notice("range_copied", range_ns=first.range)]
