"""A warning or a note as a value, and its form in JSON."""

import functools
import math
import os
import string
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from gprhyp_plugin.model.errors import check_choice
from gprhyp_plugin.model.notices.catalogue import CATALOGUE, OTHER
from gprhyp_plugin.model.notices.wording import READERS, Reader, option, phrase
from gprhyp_plugin.model.presentation import SYSTEMS

SOURCE = "source"  # the value that names the line, where a notice stands among a site's
DAMAGE = (LookupError, TypeError, ValueError, AttributeError)


class Notice(str):
    """A warning or a note, as a code and its values. It is also a string: its own text.

    Attributes
    ----------
    code : str
        What it is about, such as "time_zero_guessed". Text from elsewhere has the code "other".
    values : dict
        The numbers and names in it. A key ends in its unit, as in `cover_m` and `time_ns`.
    text : str
        As a plain string.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> notice = gh.analyze(gh.example_file(), offset="4cm", trace_spacing="6mm").notices[0]
    >>> notice.code, notice.values
    ('spacing_overridden', {'given_m': 0.006, 'file_m': 0.008})
    >>> notice.text
    '`trace_spacing` is 0.006 m, where the file says 0.008 m'
    >>> notice.worded("terminal", "imperial")
    '--trace-spacing is 0.236 in, where the file says 0.315 in'
    """

    code: str
    values: dict[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> "Notice":
        plain = {name: _plain(value) for name, value in values.items()}
        return _with_text(_worded(code, plain, "terminal", "metric"), code, plain)

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_text, (self.text, self.code, self.values)

    @property
    def text(self) -> str:
        return str(self)

    def worded(self, reader: Reader = "python", units: str = "metric") -> str:
        """Its text for one reader.

        Parameters
        ----------
        reader : str
            "terminal" names options by their flags, and "python" by their keywords. "client"
            leaves out the advice, and the folders of files.
        units : str
            "metric" or "imperial".
        """
        check_choice("reader", reader, READERS)
        check_choice("units", units, SYSTEMS)
        return _worded(self.code, self.values, reader, units)

    def about(self, source: str) -> "Notice":
        """The same after the name of its file, which becomes the value `source`."""
        return Notice(self.code, **self.values | {SOURCE: source})

    def to_dict(self) -> dict[str, Any]:
        """An entry of `notices` in the JSON."""
        values = {name: _as_json(value) for name, value in self.values.items()}
        return {"code": self.code, "text": self.text, "values": values}

    @classmethod
    def from_dict(cls, entry: Mapping[str, Any]) -> "Notice":
        """The inverse of `to_dict`. One that this version cannot word keeps its text alone."""
        try:
            values = {name: _from_json(value) for name, value in entry["values"].items()}
            for reader in READERS:
                _worded(entry["code"], values, reader, "metric")
        except DAMAGE:
            return as_notice(entry["text"])
        return _with_text(entry["text"], entry["code"], values)


def _with_text(text: str, code: str, values: dict[str, Any]) -> Notice:
    notice = str.__new__(Notice, text)
    notice.code, notice.values = code, values
    return notice


def _plain(value: Any) -> Any:
    """Fit for JSON, which has no NaN, and without digits that mean nothing."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(f"{value:.10g}") if math.isfinite(value) else str(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else [_plain(one) for one in value]


def _as_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_as_json(one) for one in value]
    return value.to_dict() if isinstance(value, Notice) else value


def _from_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_from_json(one) for one in value]
    return Notice.from_dict(value) if isinstance(value, dict) else value


@functools.cache
def _pieces(template: str) -> list[tuple[str, str | None, str, str | None]]:
    """Each stretch of plain text, with the name, words and conversion of the field after it."""
    found = string.Formatter().parse(template)
    return [(text, name, words or "", quoted) for text, name, words, quoted in found]


def _worded(code: str, values: Mapping[str, Any], reader: Reader, units: str) -> str:
    def shown(one: Any, quoted: str | None) -> Any:
        if isinstance(one, Notice):
            return _worded(one.code, one.values, reader, units)
        return repr(one) if quoted else one

    template = "{source:path}: " if SOURCE in values else ""
    parts = []
    for text, name, words, quoted in _pieces(template + CATALOGUE[code].template(reader)):
        parts.append(text)
        if name and name.startswith("--"):
            parts.append(option(f"{name}:{words}" if words else name, reader))
        elif name:
            items = values[name] if isinstance(values[name], list) else [values[name]]
            parts.append(phrase([shown(k, quoted) for k in items], words.split(), reader, units))
    return "".join(parts)


def as_notice(text: str) -> Notice:
    """Plain text, such as a user's own warning, gets the code "other"."""
    return text if isinstance(text, Notice) else Notice(OTHER, text=str(text))


def as_notices(texts: Iterable[str]) -> tuple[Notice, ...]:
    return tuple(map(as_notice, texts))


def for_python(texts: Iterable[str]) -> list[Notice]:
    """With texts that name keywords, and not flags."""
    return [_with_text(one.worded(), one.code, one.values) for one in as_notices(texts)]


def notice_keys(texts: Iterable[str], key: str = "warnings") -> dict[str, Any]:
    """For JSON: the plain texts under `key`, and `notices` beside them in the same order."""
    notices = as_notices(texts)
    return {key: [one.text for one in notices], "notices": [one.to_dict() for one in notices]}


def stored_notices(entry: Mapping[str, Any], key: str = "warnings") -> tuple[Notice, ...]:
    """The inverse of `notice_keys`. Earlier versions stored the texts alone."""
    known = {one["text"]: one for one in entry.get("notices", ())}
    return tuple(
        Notice.from_dict(known[text]) if text in known else as_notice(text)
        for text in entry.get(key, ())
    )
