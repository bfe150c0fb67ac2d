"""The gradient of `add_pair_terms`."""

import numpy as np

from ..._arrays import Floats, Ints
from ..affine import halves
from ..numerics.kernels import add_to_rows


def backprop_pair_terms(
    d_sums: Floats, left: Floats, right: Floats, left_rows: Ints, right_rows: Ints
) -> tuple[Floats, Floats]:
    """For both tables, whose rows each have a half that is added and a half that is multiplied."""
    d_left, d_right = np.zeros_like(left), np.zeros_like(right)
    d_terms = np.hstack([d_sums, d_sums])
    for gradient, rows, factor in (
        (d_left, left_rows, halves(right)[1][right_rows]),
        (d_right, right_rows, halves(left)[1][left_rows]),
    ):
        np.multiply(d_sums, factor, out=halves(d_terms)[1])
        add_to_rows(gradient, np.ascontiguousarray(rows)[:, None], d_terms)
    return d_left, d_right
