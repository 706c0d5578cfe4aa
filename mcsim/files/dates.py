"""The ways to spell a date."""

import datetime
import re
from typing import NamedTuple

from mcsim.files.numbers import is_number

_MONTH_NAMES = (
    "january januar",
    "february februar",
    "march märz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september sept",
    "october oktober",
    "november",
    "december dezember",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_PARTS = {
    "Y": r"(?P<year>[12]\d{3})",
    "y": r"(?P<year>[12]\d{3}|\d\d)",
    "m": r"(?P<month>\d\d?)",
    "b": rf"(?P<month>{'|'.join(_MONTHS)})\.?",
    "d": r"(?P<day>\d\d?)",
    "q": r"(?P<quarter>[1-4])",
    "T": r"(?:(?:t|,? +)(?P<time>\d\d?:\d\d[\d:.]* ?(?:[ap]m)? ?(?:z|utc|gmt|[-+][\d:]+)?))?",
}
_AMOUNT = re.compile(r"\d{5,8}[.,]00?|\d{1,3}([.,'\s]\d{3})+")
_ISO = re.compile(r"([12]\d{3})-(\d\d)-(\d\d)")
_FORMS = [
    re.compile(re.sub("%(.)", lambda part: _PARTS[part[1]], form))
    for form in (
        r"%Y[-/.]%m[-/.]%d%T",
        r"(?P<either>\d\d?)[-/.] ?%d[-/.] ?%y%T",
        r"%Y(?P<month>0[1-9]|1[0-2])(?:(?P<day>[0-3]\d)%T)?",
        r"%Y",
        r"%Y[-:/ ]?q0?%q",
        r"%Y(?:[-/:]|[- ]?m)%m",
        r"%Y%q",
        r"q%q[-/ ]?%Y",
        r"%m[-/]%Y",
        r"(?:[a-z]+, )?%d\.?[-/ ]?%b[-/ ]?%y%T",
        r"(?:[a-z]+, )?%b %d,? %Y%T",
        r"%b[-/ ]?%y",
        r"%Y[-/ ]?%b(?:[-/ ]%d)?",
    )
]


class Stamp(NamedTuple):
    """A date as written: it may not exist, and its day and month may be the other way round."""

    unit: str  # Y, Q, M or D
    year: int
    month: int
    day: int
    time: str = ""
    either_order: bool = False  # Held as month first.
    short_year: bool = False

    def date(self, order: str | None) -> datetime.date:
        if self.either_order and order == "dmy":
            return datetime.date(self.year, self.day, self.month)
        return datetime.date(self.year, self.month, self.day)


def read_stamp(cell: str) -> Stamp | None:
    if iso := _ISO.fullmatch(cell):  # A short cut for most long files.
        return Stamp("D", int(iso[1]), int(iso[2]), int(iso[3]))
    text = " ".join(cell.lower().split())
    for form in _FORMS:
        if found := form.fullmatch(text):
            break
    else:
        return None
    part = found.groupdict().get
    year, month, day = int(found["year"]), part("month") or part("either"), part("day")
    if short_year := year < 100:
        year += 2000 if year + 2000 <= datetime.date.today().year else 1900
    if quarter := part("quarter"):
        return Stamp("Q", year, 3 * int(quarter) - 2, 1)
    if not month:
        return Stamp("Y", year, 1, 1)
    number = _MONTHS.get(month) or int(month)
    time, either_order = part("time") or "", bool(part("either"))
    return Stamp("D" if day else "M", year, number, int(day or 1), time, either_order, short_year)


def is_value(cell: str) -> bool:
    """Whether the cell is a number or a date, rather than a name or a remark."""
    return is_number(cell) or read_stamp(cell) is not None


def is_plain_date(cell: str) -> bool:
    """Whether the cell is a date that cannot be taken for a number, as 1990 and 192701 can."""
    return not is_number(cell) and read_stamp(cell) is not None


def spell_out(cells: list[str], serials: bool) -> list[str]:
    """Respell the dates whose meaning shows only in the whole column. Others pass unchanged.

    These are 1990:1 and 1990.1 (quarters), 1990.01 (months), 1990.25 (fractions of a year),
    199001.0 and 199,001 (formatted as amounts) and, if `serials`, Excel's day numbers.
    """
    if all(_AMOUNT.fullmatch(cell) for cell in cells):
        cells = [re.sub(r"[.,]00?$|\D", "", cell) for cell in cells]
    if all(re.fullmatch(r"[12]\d{3}[:.][1-4]", cell) for cell in cells):
        return [f"{cell[:4]}Q{cell[5]}" for cell in cells]
    if all(re.fullmatch(r"[12]\d{3}([.,]\d+)?", cell) for cell in cells):
        return _spell_fractions([float(cell.replace(",", ".")) for cell in cells])
    numbered = serials and all(re.fullmatch(r"[1-6]?\d{4}", cell) for cell in cells)
    if numbered and not all(map(read_stamp, cells)):
        return [str(datetime.date(1899, 12, 30) + datetime.timedelta(int(cell))) for cell in cells]
    return cells


def _spell_fractions(years: list[float]) -> list[str]:
    if all(year.is_integer() for year in years):
        return [f"{year:.0f}" for year in years]
    hundredths = [round(year % 1 * 100, 6) for year in years]
    if all(month in range(1, 13) for month in hundredths):  # Shiller's 1871.1 is October.
        return [f"{int(year)}M{month:.0f}" for year, month in zip(years, hundredths, strict=True)]
    if all(abs(year * 12 - round(year * 12)) < 0.07 for year in years):
        return [f"{round(year * 12) // 12}M{round(year * 12) % 12 + 1}" for year in years]
    return [
        str(datetime.date(int(year), 1, 1) + datetime.timedelta(round(year % 1 * 365)))
        for year in years
    ]
