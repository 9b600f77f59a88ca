"""What the free text of a SEG-Y file says of the time between its samples, and of its offset."""

import re
from decimal import Decimal
from typing import NamedTuple

from gprhyp_plugin.model.quantities import METERS

CARD = 80  # characters
# In ns. Radar writers put one of these into the headers' field for whole microseconds.
TIME_UNITS = {"femtoseconds": 1e-6, "picoseconds": 1e-3, "nanoseconds": 1.0}
PREFIXES = {"F": 1e-6, "P": 1e-3, "N": 1.0, "U": 1e3, "MICRO": 1e3, "M": 1e6, "MILLI": 1e6, "": 1e9}
PREFIXES |= {"FEMTO": 1e-6, "PICO": 1e-3, "PIKO": 1e-3, "NANO": 1.0}
RATES = {"G": 1.0, "M": 1e-3, "": 1e-9}  # samples in a ns

NUMBER = r"(?<![0-9.])(?P<number>(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:E[-+]?[0-9]{1,2})?)"
UNIT = rf"(?<![A-Z])(?P<prefix>{'|'.join(PREFIXES)})(?:[- ]?SE[CKG][A-Z]*|S)(?![A-Z])"
LABEL = (
    r"(?:INTERVALL?[EO]?|(?<![A-Z])(?:DT|DELTA ?T|TIME ?(?:STEP|INC[A-Z]*|SAMPLING)"
    r"|SAMP[A-Z]*\.? ?(?:INT|RATE|PERIOD|STEP|SPACING|INC[A-Z]*|FREQ[A-Z]*)))(?![A-Z])"
)
# The words between a label and its value, short of any that begins another statement.
BETWEEN = r"(?:(?!WINDOW|RANGE|LENGTH|DELAY|ZERO|SHIFT|TOTAL)[^0-9;,])*?"
VALUES = (
    rf"{LABEL}{BETWEEN}{NUMBER}[ (\[]*{UNIT}",
    rf"{LABEL}{BETWEEN}{UNIT}[ )\]:=.]*?{NUMBER}",
    rf"{NUMBER} *{UNIT} *(?:/|PER) *SAMPLE",
    rf"(?:^|[;,]|C ?[0-9]+ ) *{NUMBER} *{UNIT} *(?:SAMPL[A-Z]* )?{LABEL}",
)
RATE = rf"SAMP[A-Z]* ?(?:RATE|FREQ[A-Z]*){BETWEEN}{NUMBER} *(?P<prefix>[GM]?)(?:HZ|SA?/S|SPS)"
OFFSET = (
    r"(?:ANTENNA ?(?:SEPARATION|OFFSET|SPACING|DISTANCE)"
    r"|TX.?RX (?:SEPARATION|OFFSET|DISTANCE)"
    r"|DISTANCE (?:FROM|BETWEEN) (?:THE )?TRANSMITTER (?:TO|AND) (?:THE )?RECEIVER)"
    rf"[ :=]*(?:IS )?{NUMBER} *(?P<unit>MM|CM|M)(?![A-Z/])"
)


class Step(NamedTuple):
    """A sample interval, and the most by which its rounding may put it off, in ns."""

    value: float
    rounding: float


class Statements(NamedTuple):
    """The `steps` that the text gives, the units that it has `named` for the interval with no
    value, and all units that it has `mentioned`."""

    steps: list[Step]
    named: set[str]
    mentioned: set[str]


def statements(text: str, samples: int) -> Statements:
    """`text` is in capitals, and `samples` is the length of a trace."""
    text = re.sub(r"[^\S\n]+|_", " ", _in_lines(text)).replace("\n", ";")
    # NS is also Seismic Unix's name for the number of samples.
    text = re.sub(rf"(?<![A-Z])(?<!IN )NS(?: ?[=:] ?[0-9]{{2,}}| {samples})(?!\.?[0-9])", ";", text)
    text = re.sub(rf"{UNIT} ?[X*] ?1000", ";", text)  # a multiple, which is not that unit
    steps = [
        _step(found["number"], PREFIXES[found["prefix"]])
        for pattern in VALUES
        for found in re.finditer(pattern, text)
    ]
    for found in re.finditer(RATE, text):
        rate, rounding = _step(found["number"], RATES[found["prefix"]])
        if rate:
            steps.append(Step(1 / rate, rounding / rate**2))
    bare = re.finditer(rf"{LABEL}{BETWEEN}{UNIT}(?![ )\]:=.]*[0-9])", text)
    return Statements(
        [step for step in steps if step.value],
        _names([found["prefix"] for found in bare]),
        _names(re.findall(UNIT, text)),
    )


def stated_offset(text: str) -> float | None:
    """From transmitter to receiver in m, if the text, in capitals, gives one with its unit."""
    stated = {
        round(_step(found["number"], METERS[found["unit"].lower()]).value, 9)
        for found in re.finditer(OFFSET, re.sub(r"[^\S\n]+|_", " ", _in_lines(text)))
    }
    return offset if len(stated) == 1 and 0 < (offset := stated.pop()) < 100 else None


def _in_lines(text: str) -> str:
    """The standard has cards with no line ends, but some writers type lines or run on."""
    text = re.sub("[\r\x85]", "\n", text).replace("\0", " ").replace("\u039c", "U")
    if "\n" in text.strip():
        return text
    cards = (text[start : start + CARD] for start in range(0, len(text), CARD))
    return "".join(
        ("\n" if re.match("C ?[0-9]", card) else "") + card + ("\n" if card[-2:] == "  " else "")
        for card in cards
    )


def _step(number: str, unit: float) -> Step:
    typed = Decimal(number.replace(",", "."))
    return Step(float(typed) * unit, 10.0 ** int(typed.as_tuple().exponent) * unit / 2)


def _names(prefixes: list[str]) -> set[str]:
    return {name for name, size in TIME_UNITS.items() if size in map(PREFIXES.get, prefixes)}
