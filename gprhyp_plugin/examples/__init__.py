"""The demo's data."""

from pathlib import Path


def example_file() -> Path:
    """The path of a small DZT file that comes with gprhyp.

    It is a concrete slab of permittivity 7 with five steel bars, simulated with gprMax at 1.5 GHz.
    The antenna's offset is 40 mm. The bars lie at 0.14, 0.34, 0.55, 0.77 and 0.96 m, under covers
    of 50, 70, 100, 80 and 60 mm.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> gh.example_file().name
    'simulated_slab.DZT'
    """
    return Path(__file__).parent / "simulated_slab.DZT"
