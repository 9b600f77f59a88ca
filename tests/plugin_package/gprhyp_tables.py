"""A package of someone else's, which adds a format and two steps by gprhyp's public names alone."""

from dataclasses import replace

import numpy as np

import gprhyp_plugin as gh


def read_table(path):
    """The first row holds x, and the first column t."""
    table = np.loadtxt(path)
    return gh.Profile(table[1:, 1:], table[1:, 0], table[0, 1:], offset=0.0, antenna="gprMax")


def scale(profile, factor=2.0):
    """Multiply every sample."""
    return replace(profile, data=factor * profile.data)


scale.effects = ()


def smear(profile, traces):
    """Add a copy that lies some traces further on."""
    profile.data[:, traces:] += profile.data[:, :-traces] / 10
    return gh.Profile(profile.data, profile.t, profile.x)
