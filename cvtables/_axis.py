"""One axis of a table: its nodes, and the rule for reading between them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from cvtables._errors import OffGridError, TableError
from cvtables._normal import Floats, probit

Scale = Literal["linear", "probit", "power"]

# Lets 1 - 0.95 count as the node 0.05.
_ROUNDING = 1e-12
# Comparing so many values with each of so few nodes vectorises, and beats a binary search.
_MANY_VALUES, _FEW_NODES = 4000, 128


@dataclass(frozen=True, eq=False)
class Axis:
    """One parameter of a table: the values at which it is tabulated, and how to interpolate.

    Parameters
    ----------
    name : str
        The keyword that lookups take.
    nodes : array_like
        Increasing numbers, or distinct one-word labels.
    long_name : str
        What the parameter means, in words.
    degree : {0, 1, 3}
        That of the Lagrange polynomial through the nearest nodes. Degree 0 allows the nodes only,
        as labels always do.
    scale : {"linear", "probit", "power"}
        Interpolate in x itself, in Φ⁻¹(x), or in ``abs(x - origin) ** exponent``.
    origin, exponent : float
        For the "power" scale. A negative exponent puts an infinite node at a finite place.
    at_least_minus : str
        Another axis, whose negative is this one's lower limit, as in c ≥ −n.

    Examples
    --------
    >>> import cvtables
    >>> axis = cvtables.load("limit_t").axes["trend"]
    >>> axis.nodes.tolist(), axis.is_labelled
    (['n', 'c', 'ct'], True)
    """

    name: str
    nodes: NDArray[Any]
    long_name: str = ""
    degree: int = 3
    scale: Scale = "linear"
    origin: float = 0.0
    exponent: float = 1.0
    at_least_minus: str = ""

    def __post_init__(self) -> None:
        nodes = np.array(self.nodes, ndmin=1)
        if nodes.ndim != 1 or nodes.size == 0:
            raise TableError(f"axis {self.name} needs a flat list of at least one value")
        if nodes.dtype.kind in "UO":
            nodes = nodes.astype(str)
            object.__setattr__(self, "degree", 0)
            if len(set(nodes)) < nodes.size or any(len(n.split()) != 1 for n in nodes):
                raise TableError(f"the labels of axis {self.name} must be distinct single words")
        else:
            nodes = nodes.astype(float)
            if np.isnan(nodes).any() or (nodes[1:] <= nodes[:-1]).any():
                raise TableError(f"the nodes of axis {self.name} must be increasing numbers")
        nodes.flags.writeable = False
        object.__setattr__(self, "nodes", nodes)
        if self.degree not in (0, 1, 3) or self.scale not in ("linear", "probit", "power"):
            raise TableError(f"axis {self.name} has an unknown interpolation rule")
        if self.width > 1:
            self._check_scale()

    def __len__(self) -> int:
        return self.nodes.size

    @property
    def is_labelled(self) -> bool:
        """Whether the nodes are words and not numbers."""
        return self.nodes.dtype.kind == "U"

    @property
    def width(self) -> int:
        """How many nodes one interpolated value draws on."""
        return min(self.degree + 1, len(self))

    def describe(self) -> str:
        """The values that can be looked up, in words.

        Returns
        -------
        str
            A range, or a list where only the nodes are allowed.

        Examples
        --------
        >>> import cvtables
        >>> cvtables.load("predictive_t").axes["c"].describe()
        '-n to 9.5'
        """
        if self.is_labelled:
            return ", ".join(self.nodes)
        if self.width == 1:
            return ", ".join(f"{node:g}" for node in self.nodes)
        lowest = f"{self.nodes[0]:g}"
        if self.at_least_minus and np.isinf(self.nodes[0]):
            lowest = f"-{self.at_least_minus}"
        return f"{lowest} to {self.nodes[-1]:g}"

    def _check_scale(self) -> None:
        is_outside = self.scale == "probit" and not 0 < self.nodes[0] < self.nodes[-1] < 1
        if is_outside or not np.isfinite(self._scaled_nodes).all():
            raise TableError(f"axis {self.name} has a node that its {self.scale} scale cannot hold")
        if self.scale == "power" and (
            self.nodes[0] < self.origin < self.nodes[-1] or not self.exponent
        ):
            raise TableError(
                f"the power scale of axis {self.name} does not keep its nodes in order; it needs "
                "an origin beyond them all, and an exponent other than 0"
            )

    def _checked(self, values: ArrayLike) -> NDArray[Any]:
        """`values` as an array, or an error if any is not covered."""
        if self.is_labelled:
            array = np.asarray(values, dtype=str)
            covered = np.isin(array, self.nodes)
        else:
            array = as_numbers(values, self.name)
            if self.width == 1:
                nearest = self.nodes[self._nearest(array)]
            else:
                nearest = np.clip(array, self.nodes[0], self.nodes[-1])
            covered = array == nearest
            if not covered.all():
                covered = np.isclose(array, nearest, rtol=_ROUNDING, atol=_ROUNDING)
                array = np.where(covered, nearest, array)
        if not covered.all():
            raise OffGridError(
                f"{self.name}={array[~covered].flat[0]} is not in the table, which covers "
                f"{self.describe()}; choose such a value, or build a table that has it"
            )
        return array

    def _stencil(self, values: NDArray[Any], width: int) -> tuple[NDArray[np.intp], Floats]:
        """For each checked value, its first node and the weights, shaped (width, values)."""
        first = self._first_nodes(values, width)
        return first, self._lagrange(values, first, width)

    def _first_nodes(self, values: NDArray[Any], width: int) -> NDArray[np.intp]:
        """The stencil is centred on a value's interval, and shifted inwards at the ends."""
        if width == 1:
            return self._nearest(values)
        steps = self.nodes[(width + 1) // 2 :][: len(self) - width]
        if steps.size > _FEW_NODES or values.size < _MANY_VALUES:
            return steps.searchsorted(values, side="right")
        passed = np.zeros(values.size, dtype=np.uint8)
        for step in steps:
            passed += (values >= step).view(np.uint8)
        return passed.astype(np.intp)

    def _lagrange(self, values: NDArray[Any], first: NDArray[np.intp], width: int) -> Floats:
        if width == 1:
            return np.ones((1, values.size))
        nodes, at_own_node = _stencils(self, width).take(first, axis=2)
        return _products_of_others(self._scaled(values) - nodes) / at_own_node

    def _weights(self, values: NDArray[Any], width: int) -> tuple[slice, Floats]:
        """The nodes that flat, checked `values` draw on, and a (values, nodes) matrix for them."""
        first, weights = self._stencil(values, width)
        window = slice(first.min(), first.max() + width)
        matrix = np.zeros((values.size, window.stop - window.start))
        for k, weight in enumerate(weights):
            matrix[np.arange(values.size), first + k - window.start] = weight
        return window, matrix

    def _nearest(self, values: NDArray[Any]) -> NDArray[np.intp]:
        if self.is_labelled:
            order = np.argsort(self.nodes)
            return order[np.searchsorted(self.nodes, values, sorter=order)]
        return np.searchsorted(self._midpoints, values)

    def _scaled(self, values: Floats) -> Floats:
        if self.scale == "probit":
            return probit(values)
        if self.scale == "power":
            return np.abs(values - self.origin) ** self.exponent
        return values

    @cached_property
    def _midpoints(self) -> Floats:
        """Finite, or an infinite last node would never be the nearest."""
        halves = np.nan_to_num(self.nodes) / 2
        return halves[1:] + halves[:-1]

    @cached_property
    def _scaled_nodes(self) -> Floats:
        return self._scaled(self.nodes)


@lru_cache(maxsize=256)
def _stencils(axis: Axis, width: int) -> Floats:
    """The scaled nodes and then Lagrange's denominators, each by (node, first node)."""
    nodes = sliding_window_view(axis._scaled_nodes, width).T
    return np.array([nodes, _products_of_others(nodes - nodes[:, None]).diagonal().T])


def _products_of_others(factors: Floats) -> Floats:
    """Each row is replaced by the product of all other rows, without dividing by a zero."""
    products = np.ones_like(factors)
    for k, factor in enumerate(factors):
        products[:k] *= factor
        products[k + 1 :] *= factor
    return products


def as_numbers(values: ArrayLike, name: str) -> Floats:
    try:
        if values is None or np.iscomplexobj(values):
            raise TypeError
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise TableError(f"{name} must be a number or an array of numbers: {values!r}") from None
