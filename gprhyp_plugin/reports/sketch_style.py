"""The style sheet's colors and widths, for a Sketch that is drawn without a browser."""

import importlib.util
from pathlib import Path

INK, FRAME, BAND = "#1d2329", "#7b8794", "#bfe3f2"
VERDICTS = {"pass": "#17692f", "fail": "#b3261e", "uncertain": "#b36b00"}
STROKES = {  # by the last word of a shape's kind
    "dots": ("#0098d4", 3.5),
    "large": ("#0b5cad", 7),
    "doubtful": ("#ffd4008c", 9),
    "doubts": ("#ffd400", 3.5),
    "apexes": ("#ff5a1f", 2.5),
    "curve": ("#ff5a1f", 1.4),
    "interface": ("#3ddc84", 1.4),
    "band": ("#0098d4", 1),
    "bars": (FRAME, 1.2),
    "limit": (VERDICTS["fail"], 1.2),
    **{word: (color, 7) for word, color in VERDICTS.items()},
}
FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"


def font_file(name: str) -> str:
    """matplotlib's, which has the letters of most alphabets. Importing it would take long."""
    spec = importlib.util.find_spec("matplotlib")
    folder = Path(spec.origin or "").parent if spec else Path()
    return str(folder / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf")
