"""The one table inside a .zip or .gz file."""

import gzip
import io
import re
import zipfile

from mcsim.errors import InputError
from mcsim.files.options import MAX_BYTES, check_limit
from mcsim.wording import listed

GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"

_HIDDEN = re.compile(r"(.*/)?(__MACOSX/|\.[^/.]).*|.*/")
# The World Bank and Statistics Canada pack descriptions beside the data.
_DESCRIPTION = re.compile(r".*(metadata|readme|licen[cs]e)[^/]*|.*\.(pdf|html?|md|docx?)", re.I)


def is_xlsx(content: bytes) -> bool:
    if not content.startswith(ZIP):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return any(name.startswith("xl/") for name in archive.namelist())


def unpack(source: str, content: bytes, notes: list[str]) -> bytes:
    """Reading stops at the limit, whatever size the archive declares."""
    if content.startswith(GZIP):
        with gzip.open(io.BytesIO(content)) as stream:
            table = stream.read(MAX_BYTES + 1)
    else:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            member = _only_table(source, archive)
            with archive.open(member) as file:
                table = file.read(MAX_BYTES + 1)
        notes.append(f"Read {member.filename} from {source}.")
    check_limit(source, len(table), MAX_BYTES, "bytes when unpacked")
    return table


def _only_table(source: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    files = [file for file in archive.infolist() if not _HIDDEN.fullmatch(file.filename)]
    files = [file for file in files if not _DESCRIPTION.fullmatch(file.filename)] or files
    names = [file.filename for file in files]
    if "mimetype" in names:
        raise InputError(f"{source} is an OpenDocument file. Save it as .xlsx or CSV.")
    if len(files) != 1:
        raise InputError(
            f"{source} holds {len(files)} files ({listed(names)}), not one table. "
            "Unpack it, and name the file to read."
        )
    if files[0].flag_bits & 1:
        raise InputError(f"{source} has a password. Unpack it first.")
    return files[0]
