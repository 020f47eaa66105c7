"""Read text as editors save it, and write files whole or not at all."""

from __future__ import annotations

import codecs
import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..model.errors import MechanismError, joined

UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_LARGEST_FILE = 16 * 2**20
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """A file's text with plain line ends. Bytes that do not decode become `UNREADABLE`."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise MechanismError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > _LARGEST_FILE:
        raise MechanismError(
            f"{path} is over {_LARGEST_FILE >> 20} MB, far more than a mechanism takes. "
            "Check that it is the right file."
        )
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def require_suffix(path: Path, *suffixes: str) -> str:
    if path.suffix.lower() not in suffixes:
        raise MechanismError(f"Cannot write {path}: end its name with {joined(suffixes, 'or')}.")
    return path.suffix.lower()


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name, which becomes `path` if nothing goes wrong."""
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise MechanismError(f"Cannot write {path}: it is not a plain file. Name a file.")
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".kinrig-") as folder:
            scratch = Path(folder) / path.name
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except OSError as error:
        raise MechanismError(
            f"Cannot write {path}: {error.strerror}. Choose a folder that exists and is writable."
        ) from None
