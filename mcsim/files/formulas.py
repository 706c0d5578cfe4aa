"""Arithmetic on columns, such as log(D12) - log(Index). It is parsed, and never run as code."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.files.grid import Column
from mcsim.files.wording import quote
from mcsim.periods.frequency import labels

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(?=\s*([-−+*/),]|$))", re.IGNORECASE)
_CALL = re.compile(r"(log|diff|lag)\s*\(", re.IGNORECASE)
_LAG = re.compile(r",\s*(\d{1,6})\s*(?=\))")
_END_OF_A_NAME = re.compile(r"[-−+*/),]|$")
_MOST_TERMS = 100


@dataclass(frozen=True)
class Formula:
    """A `column`, a `number`, or a `step` on some `operands`: a sign, a function or "()"."""

    step: str = ""
    operands: tuple["Formula", ...] = ()
    column: Column | None = None
    number: float = 0  # Or how far a lag reaches.

    def __str__(self) -> str:
        if not self.step:
            return self.column.name if self.column else f"{self.number:.15g}"
        if self.step in _OPERATORS:
            *left, right = self.operands
            return f"{left[0]} {self.step} {right}" if left else f"{self.step}{right}"
        reach = f", {self.number:g}" if self.step == "lag" and self.number != 1 else ""
        return f"{self.step.strip('()')}({self.operands[0]}{reach})"

    def walk(self) -> Iterator["Formula"]:
        yield self
        for operand in self.operands:
            yield from operand.walk()

    @property
    def columns(self) -> list[Column]:
        return [part.column for part in self.walk() if part.column]

    @property
    def rows_lost(self) -> int:
        own = {"diff": 1, "lag": int(self.number)}.get(self.step, 0)
        return own + max((operand.rows_lost for operand in self.operands), default=0)

    def with_flags(self, log: bool, diff: bool) -> "Formula":
        """--log with log(x) asks for one logarithm, not two. It comes before any difference."""
        steps = {part.step for part in self.walk()}
        formula = self._logged() if log and "log" not in steps else self
        return Formula("diff", (formula,)) if diff and "diff" not in steps else formula

    def _logged(self) -> "Formula":
        if self.step in ("diff", "lag"):
            return Formula(self.step, (self.operands[0]._logged(),), number=self.number)
        return Formula("log", (self,))

    def evaluate(self, data: Mapping[Column, pd.Series]) -> pd.Series:
        """From complete columns on the same dates. The first `rows_lost` values are NaN."""
        if not self.step:
            index = next(iter(data.values())).index
            return data[self.column] if self.column else pd.Series(self.number, index, float)
        *left, right = (operand.evaluate(data) for operand in self.operands)
        if self.step == "log":
            cure = "Leave out --log or log(), or avoid such values with --start and --end."
            _refuse_any(right[right <= 0], f"take the log of {self.operands[0]}", cure)
            return pd.Series(np.log(right.to_numpy()), right.index)
        if self.step == "lag":
            return right.shift(int(self.number))
        if self.step == "()":
            return right
        cure = "Avoid such values with --start and --end."
        if self.step == "/":
            _refuse_any(right[right == 0], f"divide by {self.operands[1]}", cure)
        if self.step == "diff":
            result = right.diff()
        else:
            result = _OPERATORS[self.step](left[0] if left else 0, right)
        _refuse_any(result[np.isinf(result)], f"compute {self}", cure)
        return result


def _refuse_any(bad: pd.Series, action: str, cure: str) -> None:
    if len(bad):
        raise InputError(
            f"Cannot {action}: it is {bad.iloc[0]:g} at {labels(bad.index)[0]}. {cure}"
        )


def parse(
    text: str, look_up: Callable[[str], Column | None], refuse_name: Callable[[str], NoReturn]
) -> Formula:
    """Wherever a term may start, the longest name that `look_up` knows is taken first."""
    parser = _Parser(text, look_up, refuse_name)
    formula = parser.sum()
    if parser.rest:
        parser.refuse(f"{quote(parser.rest)} is left over")
    if not formula.columns:
        refuse_name(text)
    return formula


@dataclass
class _Parser:
    text: str
    look_up: Callable[[str], Column | None]
    refuse_name: Callable[[str], NoReturn]
    at: int = 0
    terms: int = 0

    @property
    def rest(self) -> str:
        return self.text[self.at :].lstrip()

    def advance(self, length: int) -> None:
        self.at = len(self.text) - len(self.rest) + length

    def sign(self, signs: str) -> str:
        """Consume the next character, if it is one of `signs`."""
        sign = self.rest[:1].replace("−", "-")
        if not sign or sign not in signs:
            return ""
        self.advance(1)
        return sign

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(
            f"{quote(self.text, 80)} is neither a column nor a formula: {problem}. A formula has "
            "columns, numbers, + - * /, parentheses, log(), diff() and lag()."
        )

    def sum(self) -> Formula:
        formula = self.product()
        while sign := self.sign("+-"):
            formula = Formula(sign, (formula, self.product()))
        return formula

    def product(self) -> Formula:
        formula = self.term()
        while sign := self.sign("*/"):
            formula = Formula(sign, (formula, self.term()))
        return formula

    def term(self) -> Formula:
        self.terms += 1
        if self.terms > _MOST_TERMS:
            self.refuse(f"it has more than {_MOST_TERMS} terms")
        rest = self.rest
        ends = [found.start() for found in _END_OF_A_NAME.finditer(rest) if found.start()]
        for end in reversed(ends):
            if column := self.look_up(rest[:end].strip()):
                self.advance(end)
                return Formula(column=column)
        if number := _NUMBER.match(rest):
            self.advance(number.end())
            return Formula(number=float(number[0]))
        if call := _CALL.match(rest):
            self.advance(call.end())
            return self.enclosed(call[1].lower())
        if sign := self.sign("(+-"):
            return self.enclosed("()") if sign == "(" else Formula(sign, (self.term(),))
        if not rest or rest[0] in "*/),":
            self.refuse("a term is missing")
        if re.match(r"ln\s*\(", rest, re.IGNORECASE):
            self.refuse("write log() for the natural logarithm")
        name = rest[: ends[0]].strip()
        # Without spaces or a known column before it, the whole may be a mistyped Mkt-RF.
        is_one_name = self.terms == 1 and (not re.search(r"\s[-−+*/]\s", rest) or "(" in name)
        self.refuse_name(rest.strip() if is_one_name else name)

    def enclosed(self, step: str) -> Formula:
        inside, reach = self.sum(), int(step == "lag")
        if step == "lag" and (given := _LAG.match(self.rest)):
            self.advance(given.end())
            reach = int(given[1])
        if not self.sign(")"):
            self.refuse("a parenthesis is not closed, or a lag is not a whole number")
        return Formula(step, (inside,), number=reach)
