"""Reading a file's bytes within a limit, and writing one whole or not at all."""

import codecs
import os
import shutil
from pathlib import Path

from sunfirm.core.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The content of a regular file that is within the limit."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'is not a file' if path.exists() else 'there is no such file'}")
        if (size := path.stat().st_size) > max_bytes:
            raise InputError(f"{path}: has {size / 1e6:,.1f} MB; the limit is {max_bytes / 1e6:g} MB")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that the first bytes show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, others, encoding in ((head[1::2], head[::2], "le"), (head[::2], head[1::2], "be")):
        if zeros.count(0) > len(zeros) / 2 and 0 not in others:
            return f"utf-16-{encoding}"
    return "utf-8-sig"


def write_whole_file(file: str | os.PathLike[str], content: bytes) -> None:
    """The file appears whole, or an earlier one stays as it was."""
    path = Path(os.path.realpath(file))
    partial = path.parent / f".sunfirm-writing-{os.urandom(6).hex()}"
    try:
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"{file}: is not a file that may be replaced; name a new one")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            if path.exists():
                shutil.copymode(path, partial)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
