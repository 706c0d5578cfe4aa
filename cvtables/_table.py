"""A table of quantiles, and the lookups it answers."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cvtables._axis import Axis, as_numbers
from cvtables._checks import (
    check_contents,
    check_limits,
    check_room,
    checked_arguments,
    flat_points,
)
from cvtables._errors import TableError, TailBoundWarning
from cvtables._interpolation import integrate, interpolate, invert, regrid

if TYPE_CHECKING:
    import xarray

# A float when every argument is a scalar, otherwise an array of the broadcast shape.
Lookup = Any

# At the peak.
_GRID_BYTES_PER_ENTRY, _SLICE_BYTES_PER_ENTRY = 24, 48


class Table:
    """Quantiles of a statistic, with their Monte Carlo errors, over a grid of parameters.

    Tables come from `load`, `build_table` and `tabulate`, and are immutable. Every lookup takes
    the axes other than ``prob`` as keywords, and an axis with a single node may be left out. Array
    arguments broadcast against each other. A value outside an axis raises an `OffGridError`.

    Parameters
    ----------
    axes : sequence of Axis
        The last is ``prob``, linear on the probit scale.
    quantiles, standard_errors : array_like
        With one dimension per axis.
    attrs : mapping
        Text and numbers to keep with the table, such as its "name".

    Examples
    --------
    Dickey and Fuller's 5% critical value, and the p-value of a t-ratio of −2.5:

    >>> import cvtables
    >>> table, case = cvtables.load("limit_t"), dict(trend="c", c=0, delta=1)
    >>> round(table.quantile(0.05, **case), 2), round(table.cdf(-2.5, **case), 2)
    (-2.86, 0.12)
    """

    def __init__(
        self,
        axes: Sequence[Axis],
        quantiles: ArrayLike,
        standard_errors: ArrayLike,
        attrs: Mapping[str, str | int | float],
    ) -> None:
        self._axes = tuple(axes)
        self._attrs = dict(attrs)
        self._quantiles = np.array(quantiles, dtype=np.float32, order="C")
        self._standard_errors = np.array(standard_errors, dtype=np.float32, order="C")
        self._quantiles.flags.writeable = self._standard_errors.flags.writeable = False
        check_contents(self._axes, self._quantiles, self._standard_errors)

    @property
    def name(self) -> str:
        """The name that the table was built under."""
        return str(self._attrs.get("name", "table"))

    @property
    def axes(self) -> Mapping[str, Axis]:
        """Each `Axis` by name, in the order of the grid, with ``prob`` last."""
        return {axis.name: axis for axis in self._axes}

    @property
    def attrs(self) -> Mapping[str, str | int | float]:
        """The law in words, and how the table was made."""
        return MappingProxyType(self._attrs)

    def quantile(self, prob: ArrayLike, **axes: ArrayLike) -> Lookup:
        """The value that the statistic stays below with probability `prob`.

        Parameters
        ----------
        prob : array_like
            For a 5% critical value, 0.05 in the left tail or 0.95 in the right.
        **axes : array_like
            A value for each other axis.

        Returns
        -------
        float or ndarray
            A float if every argument is a scalar, and otherwise their broadcast shape.

        Examples
        --------
        >>> import cvtables
        >>> table = cvtables.load("limit_t")
        >>> table.quantile(0.05, trend="c", c=0, delta=[0, 0.6, 1]).round(2)
        array([-1.64, -2.47, -2.86])
        """
        shape, points, flat = flat_points(
            self.name, self._axes, self._axes[-1]._checked(prob), axes
        )
        return _shaped(interpolate(self._quantiles, self._axes, points, flat), shape)

    def grid(self, prob: ArrayLike, **axes: ArrayLike) -> NDArray[np.float64]:
        """`quantile` at every combination of the arguments, which is much faster for a surface.

        Parameters
        ----------
        prob, **axes : array_like
            One value or a list for each axis.

        Returns
        -------
        ndarray
            One dimension per argument that is a list, in the order of the table's axes.

        Examples
        --------
        >>> import cvtables
        >>> table = cvtables.load("limit_t")
        >>> table.grid([0.01, 0.05], trend="c", c=[-10, -5, 0], delta=1).shape
        (3, 2)
        """
        values = [
            *checked_arguments(self.name, self._axes, axes).values(),
            self._axes[-1]._checked(prob),
        ]
        shape = [size for v in values for size in v.shape]
        if 0 in shape:
            return np.empty(shape)
        check_limits(
            self.name,
            self._axes,
            {a.name: v.min() for a, v in zip(self._axes, values, strict=True) if not a.is_labelled},
        )
        check_room(values, _GRID_BYTES_PER_ENTRY)
        grid = regrid(self._quantiles, self._axes, [v.ravel() for v in values])
        return grid.reshape(shape)

    def standard_error(self, prob: ArrayLike, **axes: ArrayLike) -> Lookup:
        """The Monte Carlo error of `quantile`. It leaves out the error of interpolation.

        Parameters
        ----------
        prob, **axes : array_like
            As in `quantile`.

        Returns
        -------
        float or ndarray
            In the statistic's units.

        Examples
        --------
        >>> import cvtables
        >>> table = cvtables.load("limit_t")
        >>> table.standard_error(0.05, trend="c", c=0, delta=1) < 0.001
        True
        """
        shape, points, flat = flat_points(
            self.name, self._axes, self._axes[-1]._checked(prob), axes
        )
        # Linear weights cannot turn a standard error negative.
        errors = interpolate(self._standard_errors, self._axes, points, flat, max_width=2)
        return _shaped(errors, shape)

    def cdf(self, stat: ArrayLike, *, warn: bool = True, **axes: ArrayLike) -> Lookup:
        """The probability of a value at most `stat`: the inverse of `quantile`.

        Parameters
        ----------
        stat : array_like
            The statistic. NaN gives NaN.
        warn : bool
            Whether a result that is only a bound gets a `TailBoundWarning`.
        **axes : array_like
            A value for each other axis.

        Returns
        -------
        float or ndarray
            The p-value of a left-tailed test. Past the first or last tabulated probability, that
            probability is returned as a bound.

        Examples
        --------
        >>> import cvtables
        >>> table = cvtables.load("limit_t")
        >>> round(table.cdf(-2.86, trend="c", c=0, delta=1), 3)
        0.05
        """
        return self._cdf(stat, warn, axes)

    def sf(self, stat: ArrayLike, *, warn: bool = True, **axes: ArrayLike) -> Lookup:
        """The probability of a value above `stat`: 1 − `cdf`, with the same bounds.

        Parameters
        ----------
        stat, warn, **axes
            As in `cdf`.

        Returns
        -------
        float or ndarray
            The p-value of a right-tailed test.

        Examples
        --------
        >>> import cvtables
        >>> round(cvtables.load("cusum").sf(1.358, trend="c", k=0), 2)
        0.05
        """
        return 1 - self._cdf(stat, warn, axes)

    def moments(self, **axes: ArrayLike) -> tuple[Lookup, Lookup, Lookup]:
        """The mean, variance and third central moment, by integrating the quantiles.

        The tails past the table are continued as straight lines on the probit scale.

        Parameters
        ----------
        **axes : array_like
            As in `quantile`.

        Returns
        -------
        mean, variance, third : float or ndarray

        Examples
        --------
        >>> import cvtables
        >>> table = cvtables.load("limit_t")
        >>> [round(float(m), 2) for m in table.moments(trend="c", c=0, delta=1)]
        [-1.53, 0.71, 0.13]
        """
        self._check_whole_law()
        prob = self._axes[-1]
        columns: dict[str, Any] = {name: np.asarray(v)[..., None] for name, v in axes.items()}
        return integrate(self.quantile(prob.nodes, **columns), prob._scaled_nodes)

    def slice(self, nodes: Mapping[str, ArrayLike]) -> "Table":
        """A smaller table, with the given values in place of those axes' nodes.

        Parameters
        ----------
        nodes : mapping
            One value or a list, for each axis to cut down.

        Returns
        -------
        Table
            The values may be far apart, so it does not interpolate between them.

        Examples
        --------
        >>> import cvtables
        >>> table = cvtables.load("limit_t")
        >>> table.slice({"trend": "c", "c": [-5, 0], "prob": 0.05})
        <Table limit_t (trend: c; c: -5, 0; delta: -1 to 1; prob: 0.05)>
        """
        for name in set(nodes) - set(self.axes):
            raise TableError(f"{self.name} has no axis {name}; its axes are {', '.join(self.axes)}")
        axes = [
            replace(axis, nodes=np.unique(axis._checked(nodes[axis.name])), degree=0)
            if axis.name in nodes
            else axis
            for axis in self._axes
        ]
        values = [axis.nodes for axis in axes]
        check_limits(self.name, self._axes, {axis.name: axis.nodes[-1] for axis in axes})
        check_room(values, _SLICE_BYTES_PER_ENTRY)
        chosen = " ".join(f"{name}={','.join(map(str, np.ravel(v)))}" for name, v in nodes.items())
        return Table(
            axes,
            regrid(self._quantiles, self._axes, values),
            regrid(self._standard_errors, self._axes, values, max_width=2),
            self._attrs | ({"slice": chosen} if chosen else {}),
        )

    def to_xarray(self, *, mask_padding: bool = False) -> "xarray.Dataset":
        """A copy of the grid, for xarray's selection and plots.

        Parameters
        ----------
        mask_padding : bool
            Put NaN in the entries that cannot be looked up, such as c < −n.

        Returns
        -------
        xarray.Dataset
            With the variables ``quantile`` and ``standard_error``.

        Examples
        --------
        >>> import cvtables
        >>> cvtables.load("cusum").to_xarray()["quantile"].dims
        ('trend', 'k', 'prob')
        """
        import xarray

        dims = tuple(self.axes)
        dataset = xarray.Dataset(
            {
                "quantile": (dims, self._quantiles.copy()),
                "standard_error": (dims, self._standard_errors.copy()),
            },
            coords={a.name: (a.name, a.nodes, {"long_name": a.long_name}) for a in self._axes},
            attrs=dict(self._attrs),
        )
        for axis in self._axes:
            if mask_padding and axis.at_least_minus:
                dataset = dataset.where(dataset[axis.name] >= -dataset[axis.at_least_minus])
        return dataset

    def __repr__(self) -> str:
        ranges = "; ".join(f"{axis.name}: {axis.describe()}" for axis in self._axes)
        return f"<Table {self.name} ({ranges})>"

    def _cdf(self, stat: ArrayLike, warn: bool, axes: Mapping[str, ArrayLike]) -> Lookup:
        self._check_whole_law()
        shape, points, flat = flat_points(self.name, self._axes, as_numbers(stat, "stat"), axes)
        prob, is_bound = invert(self._quantiles, self._axes, points, flat)
        if warn and is_bound.any():
            warnings.warn(
                f"stat={flat[is_bound][0]:g} lies past the probabilities in {self.name} "
                f"({self._axes[-1].describe()}), so the probability returned is a bound",
                TailBoundWarning,
                stacklevel=3,
            )
        return _shaped(prob, shape)

    def _check_whole_law(self) -> None:
        if self._axes[-1].degree == 0:
            raise TableError("this slice holds chosen quantiles only; use the whole table")


def _shaped(values: NDArray[np.float64], shape: tuple[int, ...]) -> Lookup:
    return values.reshape(shape) if shape else float(values[0])
