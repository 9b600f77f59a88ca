"""How a notice is worded: its template, and the values and options that stand in it."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any, Literal, NamedTuple

from gprhyp_plugin.model.quantities import METERS

Reader = Literal["terminal", "python", "client"]
READERS: tuple[Reader, ...] = ("terminal", "python", "client")
JOINERS = {"to": " to ", "and": " and ", "or": " or ", "not": ", not ", ";": "; "}
# Where Python's keyword is not simply the flag's name.
KEYWORDS = {
    "--height auto": '`height="auto"`',
    "--layer auto": '`layer="auto"`',
    "--no-joint": "`joint=False`",
    "--waveform": "`waveform=True`",
    "--known X:COVER:RADIUS": "`known=[(x, cover, radius)]`",
    "--known cover": "the cover in `known`",
}


class Wording(NamedTuple):
    """The templates of one code.

    Attributes
    ----------
    fact : str
        For every reader.
    advice : str
        For whoever runs the analysis. It follows the fact, and starts with its own punctuation.
    client : str
        What a client reads in place of the fact, where that quotes an error's message.

    Notes
    -----
    `{--time-zero}` is an option, and `{name:words}` a value. The words may be:

    - a number's format, such as `.2f`
    - `m` or `mm`: a length. Its value is in meters, and a metric reader gets this unit
    - `path`: a client sees the file's name without its folders
    - `option`: the value is an option's flag
    - for a list, one of `JOINERS` in place of commas; and `first=N` or `most=N` to cut it short,
      with dots or with a count of the rest

    A value may be another notice. Any other text is printed as it is.
    """

    fact: str
    advice: str = ""
    client: str = ""

    def template(self, reader: Reader) -> str:
        return (self.client or self.fact) if reader == "client" else self.fact + self.advice


def option(flag: str, reader: Reader) -> str:
    """
    >>> [option("--time-zero", reader) for reader in READERS]
    ['--time-zero', '`time_zero`', 'the setting “time zero”']
    """
    name = flag.removeprefix("--")
    if reader == "client":
        return f"the setting “{name.replace('-', ' ')}”"
    return KEYWORDS.get(flag, f"`{name.replace('-', '_')}`") if reader == "python" else flag


def file_name(path: str) -> str:
    return PurePath(path.replace("\\", "/")).name


def in_feet_or_inches(meters: Sequence[float], small: bool = False) -> tuple[list[str], str]:
    """The numbers, and the one unit that suits them all. `small` things stay longer in inches.

    >>> in_feet_or_inches([0.6, 1.2]), in_feet_or_inches([0.051])
    ((['1.97', '3.94'], 'ft'), (['2.01'], 'in'))
    """
    largest = max(map(abs, meters), default=0)
    unit = "in" if largest < METERS["ft"] * (2 if small else 1) else "ft"
    sizes = [one / METERS[unit] for one in meters]
    return [f"{size:.1f}" if abs(size) >= 100 else f"{size:.3g}" for size in sizes], unit


def phrase(items: Sequence[Any], words: Sequence[str], reader: Reader, units: str) -> str:
    """A value, or a list of them, as the `words` of its place in a template ask.

    >>> phrase([0.1, 0.25], [".2f", "m", "to"], "terminal", "metric")
    '0.10 to 0.25 m'
    """
    limits = dict(word.split("=") for word in words if "=" in word)
    shown = items[: int(limits.get("first") or limits.get("most") or len(items))]
    form = next((word for word in words if word[-1] in "fg"), "")
    unit = next((word for word in words if word in ("m", "mm")), "")
    if unit and units == "imperial":
        texts, unit = in_feet_or_inches([float(one) for one in shown], unit == "mm")
    elif form:
        scale = 1e3 if unit == "mm" else 1
        texts = [format(scale * float(one), form) for one in shown]
    elif "option" in words:
        texts = [option(one, reader) for one in shown]
    elif "path" in words and reader == "client":
        texts = [file_name(one) for one in shown]
    else:
        texts = [str(one) for one in shown]
    text = next((JOINERS[word] for word in words if word in JOINERS), ", ").join(texts)
    if left := len(items) - len(shown):
        text += ", ..." if "first" in limits else f" and {left} more"
    return f"{text} {unit}" if unit else text
