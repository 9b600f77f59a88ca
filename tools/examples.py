"""Run the manual's worked examples, each in an empty folder, with the gprhyp of this Python.

    python tools/examples.py [--update] docs/example-*.md

A `text` block must be what the block of code before it prints. A picture's title names the file
that the example makes it in. With --update, both are written into the manual.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

STEP = re.compile(r"```(sh|python)\n(.*?)```\n(?:\n```text\n(.*?)```\n)?", re.DOTALL)
PICTURE = re.compile(r'!\[[^]]*\]\((\S+) "([^"]+)"\)')
NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
TOLERANCE = 0.02  # beside the last digit, for other versions of gprMax and the libraries


def printed(language: str, code: str, names: dict[str, Any]) -> str:
    if language == "python":
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(code, names)
        return output.getvalue()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    settings = {"PATH": path, "COLUMNS": "100", "OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        ["sh", "-ec", code], env=os.environ | settings, capture_output=True, text=True
    )
    if done.returncode:
        raise SystemExit(f"{code}failed:\n{done.stderr}")
    return re.sub(r" +\n", "\n", done.stdout).strip("\n") + "\n"


def agrees(shown: str, real: str) -> bool:
    def words(text: str) -> list[str]:
        return re.findall(r"\w+", NUMBER.sub("N", text))

    def near(ours: str, theirs: str) -> bool:
        digit = 10.0 ** -len(ours.partition(".")[2])
        return abs(float(ours) - float(theirs)) <= 1.01 * digit + TOLERANCE * abs(float(ours))

    return words(shown) == words(real) and all(
        map(near, NUMBER.findall(shown), NUMBER.findall(real))
    )


def run_page(page: Path, update: bool) -> None:
    text, names = page.read_text(encoding="utf-8"), {}

    def step(match: re.Match[str]) -> str:
        language, code, shown = match.groups()
        real = printed(language, code, names)
        if shown is None:
            return match[0]
        if not update and not agrees(shown, real):
            raise SystemExit(f"{page.name} shows\n{shown}but this prints\n{real}")
        return f"```{language}\n{code}```\n\n```text\n{real}```\n"

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        text = STEP.sub(step, text)
        for kept, made in PICTURE.findall(text):
            if not Path(made).is_file():
                raise SystemExit(f"{page.name} shows {made}, which it does not make")
            if update:
                shutil.copy(made, page.parent / kept)
    if update:
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    os.environ.setdefault("MPLBACKEND", "Agg")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in sys.argv[1:]:
        if name != "--update":
            run_page(Path(name).resolve(), "--update" in sys.argv)
