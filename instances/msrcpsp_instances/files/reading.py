"""The one place where text is read from disk."""

import codecs
import io
import os
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from msrcpsp_instances.errors import InputError, StrPath, reason_of
from msrcpsp_instances.limits import MAX_FILE_BYTES, MAX_LINE_LENGTH, MAX_LINES

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_NOT_TEXT = "this is not a text file: it holds a NUL byte"
_BINARY = {
    b"PK\x03\x04": "this is not a text file but a zip file, .xlsx or .docx: save it as text or CSV",
    b"\xd0\xcf\x11\xe0": "this is not a text file but an .xls or .doc: save it as text or CSV",
}


def read_bytes(path: StrPath) -> bytes:
    """The content of a file of at most ``MAX_FILE_BYTES``, also at a path such as ``a.zip/b``."""
    where = Path(path)
    try:
        with where.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe reports size 0, so the read is bounded as well.
            data = b"" if size > MAX_FILE_BYTES else file.read((size or MAX_FILE_BYTES) + 1)
    except (OSError, ValueError) as error:
        if where.is_relative_to(Path(__file__).parents[1]):
            with suppress(OSError):  # Our own data, when this package is itself in a zip file.
                return __spec__.loader.get_data(str(path))  # type: ignore[no-any-return,union-attr]
        if is_zipped(where):
            zipped, members = _opened(where.parent, where.parent.stat().st_mtime_ns)
            return unpack(zipped, members[where.name], where.parent)
        # Windows calls a pattern that matched no file an invalid argument.
        unmatched = os.name == "nt" and {"*", "?"} & set(where.name)
        reason = "no such file or directory" if unmatched else reason_of(error)
        raise InputError(f"cannot read it: {reason}", path) from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", path)
    return data


def is_zipped(path: Path) -> bool:
    """Whether it is a path such as ``a.zip/b``, where the zip file has a ``b`` in any folder."""
    archive = path.parent
    is_zip = archive.suffix.lower() == ".zip" and os.path.isfile(archive)  # noqa: PTH113
    return is_zip and path.name in _opened(archive, archive.stat().st_mtime_ns)[1]


def unpack(zipped: "ZipFile", member: "ZipInfo", path: StrPath) -> bytes:
    """At most ``MAX_FILE_BYTES`` of a member of the zip file at ``path``."""
    try:
        with zipped.open(member) as file:
            return file.read(MAX_FILE_BYTES)
    except Exception as error:  # Each way of packing has its own errors.
        raise InputError(f"cannot unpack {member.filename}: {error}", path) from None


@lru_cache(maxsize=4)
def _opened(archive: Path, changed: int) -> tuple["ZipFile", dict[str, "ZipInfo"]]:
    """In memory, so that it holds no file open, and a forked process shares no position in it."""
    from zipfile import BadZipFile, ZipFile

    try:
        zipped = ZipFile(io.BytesIO(read_bytes(archive)))
    except BadZipFile:
        raise InputError("this is not a whole zip file", archive) from None
    return zipped, {member.filename.rpartition("/")[2]: member for member in zipped.infolist()}


def decode(data: bytes, path: StrPath | None = None, *, strict: bool = False) -> str:
    """Text with ``\\n`` line ends, from whichever encoding an editor saved it in.

    A legacy code page cannot be told from its bytes. That does no harm where only the numbers
    count. Set ``strict`` where free text is kept or published: such a file is then an error.
    """
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8":
            raise InputError(f"the {error.encoding} text is cut or damaged", path) from None
        if strict:
            line = len(data[: error.start + 1].splitlines())
            cause = "the text is in a legacy code page, and would be garbled: save it as UTF-8"
            raise InputError(cause, path, line) from None
        # The Windows code pages agree on ASCII, and on their dashes, quotes and no-break space.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(_BINARY.get(data[:4], _NOT_TEXT), path, line)
    # DOS programs end a file with Ctrl-Z.
    return _plain_line_ends(text.removeprefix("\ufeff").removesuffix("\x1a"))


def read_text(path: StrPath, *, strict: bool = False) -> str:
    """The text of a file; see ``decode``."""
    return decode(read_bytes(path), path, strict=strict)


def plain(text: str) -> str:
    """Undoes a word processor's dashes, quotes and spaces, and a terminal's colours.

    This is for data, never for free text that is kept.
    """
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[0-9;]*m", "", text)
    if text.isascii():
        return text
    from unicodedata import category

    changes = {ord(c): _plain_character(c, category(c)) for c in set(text) if not c.isascii()}
    return text.translate(changes)


def split_lines(text: str, path: StrPath | None = None) -> list[str]:
    """The lines of a text, if they are few and short enough to be read in little memory."""
    text = _plain_line_ends(text.removeprefix("\ufeff"))
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file has more than the limit of {MAX_LINES:,} lines", path)
    lines = text.split("\n")
    longest = max(lines, key=len)
    if len(longest) > MAX_LINE_LENGTH:
        cause = f"the line is longer than the limit of {MAX_LINE_LENGTH:,} characters"
        raise InputError(cause, path, lines.index(longest) + 1)
    return lines


def _encoding(data: bytes) -> str:
    # UTF-32 comes first: its little-endian mark begins like that of UTF-16.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # UTF-16 without a mark: every other byte of ASCII text is zero.
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > min(len(data), 200) / 4 + min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _plain_character(character: str, category: str) -> str:
    if category == "Pd" or character == "\N{MINUS SIGN}":
        return "-"
    if category == "Zs":
        return " "
    if category in ("Zl", "Zp"):
        return "\n"
    if category == "Cf" and character != "\N{SOFT HYPHEN}":  # Invisible marks.
        return ""
    if "\uff01" <= character <= "\uff5e":  # The full-width copy of ASCII.
        return chr(ord(character) - 0xFEE0)
    if "\u2018" <= character <= "\u201f":
        return "'" if character < "\u201c" else '"'
    return character
