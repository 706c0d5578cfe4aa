"""The ways to spell a date."""

import datetime
import re
from itertools import accumulate, pairwise
from statistics import mode
from typing import NamedTuple

EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)
STATA_DAY_ZERO = datetime.date(1960, 1, 1)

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
    # Quarter, trimestre, kvartal, Vierteljahr. KW is left out: Dutch quarters, but German weeks.
    "Q": r"(?:q|qtr|quarter|quartal|t|trim|trimestre|k|kv|kvartal|vj)\.?",
    "r": r"(?P<roman>i{1,3}|iv)",
    "h": r"(?P<half>[12])",
    "H": r"(?:h|half|hj|s|sem)\.?",
    "_": r"[-:/._ ]?",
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
        r"%Y%_%Q ?0?%q",
        r"%Y%_(?:m13|q05|s03|a0?1)",  # The BLS's annual averages.
        r"%Y(?:[-/:]|[- ]?m)%m",
        r"%Y%q",
        r"%Q ?%q%_%Y",
        r"%m[-/]%Y",
        r"(?:[a-z]+, )?%d\.?[-/ ]?%b[-/ ]?%y%T",
        r"(?:[a-z]+, )?%b %d,? %Y%T",
        r"%b[-/ ]?%y",
        r"%Y[-/ ]?%b(?:[-/ ]%d)?",
        r"%q\.? ?%Q%_%Y",
        r"%Y[-:/ ]%q ?%Q",
        r"%Y[-:/. ]%r",
        r"%r(?: ?%Q)?[-/ ]%Y",
        r"%Y%_%H ?0?%h",
        r"%H ?%h%_%Y",
        r"%h\.? ?%H%_%Y",
        r"%Y%_w(?P<week>\d\d?)",
        r"w(?P<week>\d\d?)[-/ ]%Y",
    )
]


class Stamp(NamedTuple):
    """A date as written: it may not exist, and its day and month may be the other way round."""

    unit: str  # Y, H, Q, M, W or D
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


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.lower().removesuffix("."))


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
    if roman := part("roman"):
        return Stamp("Q", year, 3 * ("i", "ii", "iii", "iv").index(roman) + 1, 1)
    if half := part("half"):
        return Stamp("H", year, 6 * int(half) - 5, 1)
    if week := part("week"):
        return _week(year, int(week), is_statas=cell[4:5] == "w")
    if not month:
        return Stamp("Y", year, 1, 1)
    number = _MONTHS.get(month) or int(month)
    time, either_order = part("time") or "", bool(part("either"))
    return Stamp("D" if day else "M", year, number, int(day or 1), time, either_order, short_year)


def _week(year: int, week: int, is_statas: bool) -> Stamp | None:
    """An ISO week starts on a Monday. Stata's 1990w1 starts on 1 January, and its year has 52."""
    try:
        day = datetime.date.fromisocalendar(year, week, 1)
    except ValueError:
        return None
    if is_statas:
        day = datetime.date(year, 1, 1) + datetime.timedelta(weeks=week - 1)
    return Stamp("W", day.year, day.month, day.day)


def settle_centuries(stamps: list[Stamp]) -> list[Stamp]:
    """Two-digit years that follow each other stay together, where most of them are.

    Alone, 26 may be 2026 while 27 is 1927. Over a hundred years may be a panel's next unit.
    """
    if not stamps or not all(stamp.short_year for stamp in stamps):
        return stamps
    jumps = ({-99: 100, 99: -100}.get(b.year - a.year, 0) for a, b in pairwise(stamps))
    shifts = list(accumulate(jumps, initial=0))
    usual = mode(shifts)
    years = [stamp.year + shift - usual for stamp, shift in zip(stamps, shifts, strict=True)]
    if max(years) - min(years) >= 100:
        return stamps
    return [stamp._replace(year=year) for stamp, year in zip(stamps, years, strict=True)]


def spell_out(cells: list[str], day_zero: datetime.date | None = None) -> list[str]:
    """Respell the dates whose meaning shows only in the whole column. Others pass unchanged.

    These are 1990:1, 1990.1 and 1990:01 to 1990:04 (quarters), 1990.01 (months), 1990.25 (fractions
    of a year), 199001.0 and 199,001 (formatted as amounts) and days counted from `day_zero`.
    """
    if all(_AMOUNT.fullmatch(cell) for cell in cells):
        cells = [re.sub(r"[.,]00?$|\D", "", cell) for cell in cells]
    if all(re.fullmatch(r"[12]\d{3}[:.][1-4]", cell) for cell in cells) or _padded_quarters(cells):
        return [f"{cell[:4]}Q{cell[-1]}" for cell in cells]
    if all(re.fullmatch(r"[12]\d{3}([.,]\d+)?", cell) for cell in cells):
        return _spell_fractions([float(cell.replace(",", ".")) for cell in cells])
    if day_zero and not all(map(read_stamp, cells)):
        return _spell_days(cells, day_zero)
    return cells


def spell_numbered(cells: list[str], unit: str) -> list[str] | None:
    """A year and a number, such as 1990-02, as that period of a `unit` that the user has stated."""
    most = {"H": 2, "Q": 4, "M": 12, "W": 53}.get(unit, 0)
    found = [
        re.fullmatch(r"([12]\d{3})(?:[-:/ ]|\.(?=0)|[- ]?kw ?)?(\d\d?)", c, re.I) for c in cells
    ]
    if not all(match and 1 <= int(match[2]) <= most for match in found):
        return None
    return [f"{match[1]}-{unit}{int(match[2])}" for match in found if match]


def spell_stata_counts(cells: list[str], unit: str) -> list[str] | None:
    """Stata counts half-years, quarters, months, weeks and days from the start of 1960."""
    if unit == "Y" or not all(re.fullmatch(r"-?\d{1,5}", cell) for cell in cells):
        return None
    if unit == "D":
        return [str(STATA_DAY_ZERO + datetime.timedelta(int(cell))) for cell in cells]
    per_year, letter = {"H": 2, "Q": 4, "M": 12, "W": 52}[unit], unit.lower()
    spelled = [f"{1960 + int(c) // per_year}{letter}{int(c) % per_year + 1}" for c in cells]
    return spelled if all(map(read_stamp, spelled)) else None


def _padded_quarters(cells: list[str]) -> bool:
    """No monthly series stops in April and goes on in January."""
    return (
        all(re.fullmatch(r"[12]\d{3}:0[1-4]", cell) for cell in cells)
        and len({cell[-1] for cell in cells}) == 4
        and len({cell[:4] for cell in cells}) > 1
    )


def _spell_days(cells: list[str], day_zero: datetime.date) -> list[str]:
    spelling = r"-?\d{1,5}" if day_zero == STATA_DAY_ZERO else r"[1-6]?\d{4}"
    if not all(re.fullmatch(spelling, cell) for cell in cells):
        return cells
    last = max(map(int, cells))
    if day_zero == STATA_DAY_ZERO:
        if last < 3600:  # These may as well count weeks, months or rows.
            return cells
        if 1960 + last / 365.25 > datetime.date.today().year + 10:  # Imported from a workbook.
            day_zero = EXCEL_DAY_ZERO
    return [str(day_zero + datetime.timedelta(int(cell))) for cell in cells]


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
