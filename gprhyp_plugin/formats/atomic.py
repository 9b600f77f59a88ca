"""Files that are either whole or absent, and that never take another's place for good."""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

ASIDE = "gprhyp-earlier"  # the folder for what would otherwise be overwritten
Tell = Callable[[str], None]  # says to the user what was kept aside


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once the block has ended without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name[-80:]}.{os.getpid()}.part")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def encoded(text: str) -> bytes:
    return text.encode(errors="replace")  # file names can hold bytes that are not text


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, encoded(text))


def holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def set_aside(folder: Path, names: Sequence[str], why: str, tell: Tell) -> None:
    """Move these files or folders, together, into a new numbered folder."""
    if not names:
        return
    for number in itertools.count(1):
        with contextlib.suppress(FileExistsError):
            (aside := folder / ASIDE / str(number)).mkdir(parents=True)
            break
    for name in names:
        (aside / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(folder / name, aside / name)
    listed = ", ".join(dict.fromkeys(name.partition("/")[0] for name in names))
    tell(f"{why}, so {listed} moved to {aside}")


def write_keeping(folder: Path, files: Mapping[str, bytes], tell: Tell) -> None:
    """Write files by their names. Any that were there with another content are kept aside."""
    with contextlib.ExitStack() as stack:
        for name, content in files.items():
            stack.enter_context(replacing(folder / name)).write_bytes(content)
        other = [n for n in files if (folder / n).exists() and not holds(folder / n, files[n])]
        set_aside(folder, other, "an earlier file of the same name differs", tell)
