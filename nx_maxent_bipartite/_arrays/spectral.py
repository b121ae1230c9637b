"""The second eigenvector of the random walk on a connected, unweighted bipartite graph."""

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from . import Floats
from .sparse import degrees

_DENSE_LIMIT = 500
# An eigenvector's error is about 1e-16 divided by the gap to the next eigenvalue.
_MIN_GAP = 1e-9


def second_eigenvector(matrix: csr_array) -> Floats | None:
    """Return the second eigenvector of the column-to-column walk, or None if it isn't unique.

    It is the second right singular vector of the degree-normalised matrix, divided by sqrt(degree).
    Its scale and sign are arbitrary.
    """
    row_root, column_root = map(np.sqrt, degrees(matrix))
    normalised = diags_array(1 / row_root) @ matrix @ diags_array(1 / column_root)
    # Solve on the smaller side. A left singular vector gives the right one by one product.
    if len(row_root) < len(column_root):
        left = _second_left_vector(normalised, row_root)
        right = None if left is None else normalised.T @ left
    else:
        right = _second_left_vector(normalised.T, column_root)
    if right is None:
        return None
    return right / column_root


def _second_left_vector(normalised: csr_array, first: Floats) -> Floats | None:
    """`first` is the known leading vector, which is subtracted so that the second one leads."""
    size = len(first)
    first = first / np.linalg.norm(first)
    if size < 2:
        return None
    if size <= _DENSE_LIMIT:
        gram = (normalised @ normalised.T).toarray() - np.outer(first, first)
        (third, second), vectors = eigh(gram, subset_by_index=(size - 2, size - 1))
        vector = vectors[:, 1]
    else:
        # One Lanczos run can overlook a repeated eigenvalue, which a second start reveals.
        try:
            second, vector = _largest_eigenpair(normalised, np.array([first]))
            third, _ = _largest_eigenpair(normalised, np.array([first, vector]))
        except ArpackNoConvergence:
            return None
    if second - third > _MIN_GAP:
        return vector
    return None


def _largest_eigenpair(normalised: csr_array, known: Floats) -> tuple[float, Floats]:
    """Find the Gram matrix's leading eigenpair after deflating the eigenvectors in `known`."""
    size = normalised.shape[0]
    transposed = normalised.T

    def shifted_product(vector: Floats) -> Floats:
        image = normalised @ (transposed @ vector)
        # Shifting by the identity lets ARPACK meet its relative tolerance at an eigenvalue of 0.
        return image - (known @ image) @ known + vector

    operator = LinearOperator((size, size), matvec=shifted_product, dtype=float)
    # A fixed start makes the result repeatable.
    start = np.random.default_rng(len(known)).standard_normal(size)
    values, vectors = eigsh(operator, k=1, which="LA", v0=start, ncv=40)
    return float(values[0]) - 1, vectors[:, 0]
