"""The one place that decodes users' text files. It imports nothing heavy."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from leanbci.errors import InputError

LARGEST_TEXT = 64 * 2**20  # bytes of a file that is read whole: a study, a sheet, a list of events
_CHUNK = 2**20
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_WORD_IN_ANOTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_SAVE_AS_UTF8 = "Save it as UTF-8 text."


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding, with "\\n" line ends and composed accents."""
    if path.is_file() and (size := path.stat().st_size) > LARGEST_TEXT:
        cause = f"is {size / 2**20:.0f} MB; the limit for such a file is {LARGEST_TEXT >> 20} MB"
        raise InputError(cause, "Check that this is the file you meant.", path)
    try:
        text = path.read_text(encoding_of(path))
    except UnicodeError as error:
        raise InputError(f"is not valid text ({error})", _SAVE_AS_UTF8, path) from error
    return unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def encoding_of(path: Path) -> str:
    """The codec that a file's mark or bytes imply. Only a Windows code page is ever a guess."""
    if not path.is_file():
        raise InputError("no such file", "Check the path.", path)
    with path.open("rb") as file:
        head = file.read(_CHUNK)
    if marked := [name for mark, name in _MARKS if head.startswith(mark)]:
        return marked[0]
    if b"\0" in head:
        return _unmarked_utf16(head, path)
    legacy = _first_chunk_beyond_utf8(path)
    return "utf-8" if legacy is None else _code_page(legacy, path)


def encoding_notes(path: Path) -> tuple[str, ...]:
    """What to tell the user if the encoding was a guess."""
    encoding = encoding_of(path)
    if encoding.startswith("utf"):
        return ()
    return (
        f"{path.name} is not Unicode and was read as code page {encoding}; "
        "if a name looks wrong, save the file as UTF-8",
    )


def _unmarked_utf16(head: bytes, path: Path) -> str:
    """Digits, separators and Latin letters have a zero byte, always on the same side."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) < len(head) / 8 or min(even, odd) > max(even, odd) / 8:
        raise InputError("is not a text file", "Check that this is the file you meant.", path)
    return "utf-16-le" if odd > even else "utf-16-be"


def _first_chunk_beyond_utf8(path: Path) -> bytes | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while True:
            chunk = file.read(_CHUNK)
            pending = decoder.getstate()[0]
            try:
                decoder.decode(chunk, final=not chunk)
            except UnicodeDecodeError:
                return pending + chunk
            if not chunk:
                return None


def _code_page(sample: bytes, path: Path) -> str:
    """Western European, unless whole words are beyond ASCII: detectors misjudge a few accents."""
    as_utf8 = sample.decode(errors="replace")
    if 2 * as_utf8.count("\ufffd") <= len(as_utf8) - len(as_utf8.encode("ascii", "ignore")):
        line = as_utf8.partition("\ufffd")[0].rpartition("\n")[2]
        cause = f"is UTF-8 but for a byte in another encoding, after '{line[-40:]}'"
        raise InputError(cause, f"Retype that place. {_SAVE_AS_UTF8}", path)
    if _WORD_IN_ANOTHER_SCRIPT.search(sample):
        from charset_normalizer import from_bytes

        lines = dict.fromkeys(line for line in sample.splitlines() if not line.isascii())
        if best := from_bytes(b"\n".join(lines), cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    for encoding in ("cp1252", "cp1250"):
        with suppress(UnicodeDecodeError):
            sample.decode(encoding)
            return encoding
    raise InputError("is in a code page that cannot be recognised", _SAVE_AS_UTF8, path)


def natural_order(text: object) -> list[tuple[int, str]]:
    """A sort key under which run 2 comes before run 10."""
    parts = re.split(r"(\d+)", str(text))
    return [(int(part), part) if part.isdecimal() else (-1, part) for part in parts]
