"""What a lookup raises and warns."""


class TableError(ValueError):
    """A table was asked for something it cannot give.

    Examples
    --------
    >>> import cvtables
    >>> try:
    ...     cvtables.load("limit_t").quantile(0.05, c=0, trend="c")
    ... except cvtables.TableError as error:
    ...     print(error)
    limit_t needs a value for delta; its axes are trend, c, delta
    """


class OffGridError(TableError):
    """An argument lies outside the range that the table covers. A table never extrapolates.

    Examples
    --------
    >>> import cvtables
    >>> try:
    ...     cvtables.load("limit_t").quantile(0.05, c=50, delta=1, trend="c")
    ... except cvtables.OffGridError as error:
    ...     print(error)
    c=50.0 is not in the table, which covers -inf to 30; choose such a value, or build a table
    that has it
    """


class TableFileError(TableError):
    """A file is not a table that this version can read, or cannot be written.

    Examples
    --------
    >>> import cvtables
    >>> try:
    ...     cvtables.load("missing.nc")
    ... except cvtables.TableFileError as error:
    ...     print(str(error).split(";")[0])
    missing.nc is neither a file nor a shipped table
    """


class TailBoundWarning(UserWarning):
    """A statistic lies past the last tabulated probability, so the result is only a bound.

    Examples
    --------
    This p-value is at most 0.0001:

    >>> import warnings
    >>> import cvtables
    >>> with warnings.catch_warnings(action="ignore", category=cvtables.TailBoundWarning):
    ...     pvalue = cvtables.load("limit_t").cdf(-9.0, c=0, delta=1, trend="c")
    >>> round(pvalue, 6)
    0.0001
    """
