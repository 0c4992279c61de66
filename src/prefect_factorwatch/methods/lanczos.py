"""The largest eigenvalues of many Hermitian matrices at once, by the Lanczos iteration.

The criteria need a few eigenvalues of each of thousands of matrices. The iteration asks only for a
few dozen products of each matrix with a vector. Those of related matrices can be taken together, as
one product of matrices, which is far quicker than a decomposition of each.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError

Array = NDArray[Any]

_DIRECT_SIZE = 36  # Up to here a whole decomposition is as quick.
_BATCH = 70  # The vectors of this many matrices stay in the processor's cache.
_LEAST_STEPS = 3  # For each eigenvalue sought; hardly any matrix needs fewer.
_SAMPLE = 4  # The matrices that must be done before the others are checked.
_LOOK_BACK = 2  # Eigenvalues are found when this many steps have not moved them.
# By precision: the share of an eigenvalue itself, and of the largest one, that counts as no move.
_NO_MOVE = {32: (3e-6, 1e-9), 64: (2e-14, 1e-15)}
_LEAST_SCALE = 1e-6  # Stands in for the size of a matrix of zeros.


class _Projection(NamedTuple):
    """Orthonormal vectors (rows), and the tridiagonal form that each matrix takes on them."""

    basis: Array
    diagonal: Array
    beside: Array


@dataclass(frozen=True)
class Matrices:
    """A stack of Hermitian matrices, known only by their products with vectors.

    `times` takes a vector for each matrix, in an array of `shape`, and returns the products in a
    new array. `dtype` is that of the vectors, and sets the precision of the results.
    """

    times: Callable[[Array], Array]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def eigenvalues(self, count: int) -> Floats:
        """The `count` largest of each matrix, descending along the last axis."""
        return self._solve(count)[0]

    def eigenpairs(self, count: int) -> tuple[Floats, Array]:
        """The same, and their unit eigenvectors in columns."""
        values, (basis, diagonal, beside) = self._solve(count)
        steps = np.arange(diagonal.shape[-1])
        tridiagonal = np.zeros((*diagonal.shape, len(steps)))
        tridiagonal[..., steps, steps] = diagonal
        tridiagonal[..., steps[1:], steps[:-1]] = beside
        return values, basis.mT @ np.linalg.eigh(tridiagonal)[1][..., : -count - 1 : -1]

    def _solve(self, count: int) -> tuple[Floats, _Projection]:
        *stack, size = self.shape
        found = np.zeros((math.prod(stack), count))
        pending = np.arange(len(found))
        for n_steps, projection in enumerate(self._steps(2 * _LEAST_STEPS * count), start=1):
            if n_steps < size and (n_steps < _LEAST_STEPS * count or n_steps % _LOOK_BACK):
                continue
            diagonal = projection.diagonal.reshape(len(found), n_steps)
            beside = projection.beside.reshape(len(found), n_steps - 1)
            for tried in np.split(pending, [_SAMPLE]):
                values = _tridiagonal_eigenvalues(diagonal[tried], beside[tried])[:, :count]
                found[tried, : values.shape[1]] = values
                done = _settled(diagonal[tried], beside[tried], values) | (n_steps == size)
                pending = np.setdiff1d(pending, tried[done], assume_unique=True)
                if not (done.all() and pending.size):
                    break
            if not pending.size:
                break
        return np.maximum(found, 0.0).reshape(*stack, count), projection

    def _steps(self, room: int) -> Iterator[_Projection]:
        """The projections on ever more directions, each the new part of the last one's product."""
        *stack, size = self.shape
        precision, rng = np.finfo(self.dtype), np.random.default_rng(0)
        basis = np.empty((*stack, min(size, room), size), self.dtype)
        diagonal, beside = np.zeros((2, *stack, size), precision.dtype)
        vector = np.broadcast_to(self._random_direction(rng), self.shape).copy()
        scale = np.full(stack, _LEAST_SCALE, precision.dtype)
        for step in range(size):
            if step == basis.shape[-2]:
                basis = np.concatenate([basis, np.empty_like(basis)], axis=-2)
            basis[..., step, :] = vector
            known, rest = basis[..., : step + 1, :], self.times(vector)
            diagonal[..., step] = np.vecdot(vector, rest).real
            yield _Projection(known, diagonal[..., : step + 1], beside[..., :step])
            rest -= diagonal[..., step, None] * vector
            if step:
                rest -= beside[..., step - 1, None] * known[..., -2, :]
            scale = np.maximum(scale, diagonal[..., step])
            length = _orthogonalise(rest, known)
            if (stalled := length < np.sqrt(precision.eps) * scale).any():
                # With a low rank or a repeated eigenvalue only rounding errors are left. Noise of
                # their size gives a new direction, which two more passes make orthogonal.
                rest += (stalled * scale * precision.eps)[..., None] * self._random_direction(rng)
                _orthogonalise(rest, known)
                length = _orthogonalise(rest, known)
            beside[..., step] = length
            vector = rest * (1 / length)[..., None]

    def _random_direction(self, rng: np.random.Generator) -> Array:
        real, imaginary = rng.standard_normal((2, self.shape[-1]))
        draws = real + 1j * imaginary if self.dtype.kind == "c" else real
        return np.asarray(draws / np.linalg.norm(draws), self.dtype)


def leading_eigenvalues(matrices: Array, count: int) -> Floats:
    """The `count` largest eigenvalues of each semidefinite matrix of a stack, descending.

    Zeros follow where a matrix has fewer.
    """
    if matrices.shape[-1] <= _DIRECT_SIZE:
        found = np.zeros((*matrices.shape[:-2], count))
        found[..., : matrices.shape[-1]] = np.linalg.eigvalsh(matrices)[..., : -count - 1 : -1]
        return np.maximum(found, 0.0)
    stacks = (
        Matrices(partial(np.matvec, batch), batch.shape[:-1], batch.dtype)
        for batch in _batches(matrices, math.prod(matrices.shape[1:-2]))
    )
    return np.concatenate([stack.eigenvalues(count) for stack in stacks])


def subset_eigenvalues(matrices: Array, members: NDArray[np.bool_], count: int) -> Floats:
    """The same for submatrices: matrices × subsets × `count`. A row of `members` is a subset."""
    if members.sum(axis=1).max() <= _DIRECT_SIZE:
        return _small_subsets(matrices, members, count)
    mask = members.astype(matrices.dtype)

    def times(batch: Array, rows: Array) -> Array:
        # A row times a matrix is the product with its transpose, which has the same eigenvalues.
        return np.asarray((rows * mask) @ batch * mask)

    stacks = (
        Matrices(partial(times, batch), (len(batch), *mask.shape), batch.dtype)
        for batch in _batches(matrices, len(members))
    )
    return np.concatenate([stack.eigenvalues(count) for stack in stacks])


def _batches(matrices: Array, problems_each: int) -> list[Array]:
    return np.array_split(matrices, math.ceil(len(matrices) / max(1, _BATCH // problems_each)))


def _small_subsets(matrices: Array, members: NDArray[np.bool_], count: int) -> Floats:
    found = np.empty((*matrices.shape[:-2], len(members), count))
    sizes = members.sum(axis=1)
    for size in np.unique(sizes):
        kept = np.nonzero(members[sizes == size])[1].reshape(-1, size)
        submatrices = matrices[..., kept[:, :, None], kept[:, None, :]]
        found[..., sizes == size, :] = leading_eigenvalues(submatrices, count)
    return found


def _orthogonalise(vectors: Array, basis: Array) -> Array:
    """Take out of each vector, in place, its part in the basis. Returns the length left."""
    vectors -= (np.matvec(basis, vectors.conj()).conj()[..., None, :] @ basis)[..., 0, :]
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors).real))


def _tridiagonal_eigenvalues(diagonal: Array, beside: Array) -> Floats:
    """Those of each row's matrix, descending."""
    if not beside.size:
        return diagonal.astype(float)
    solved = [lapack.dsterf(on, off) for on, off in zip(diagonal, beside, strict=True)]
    if any(failed for _, failed in solved):
        raise MethodError("the eigenvalues did not converge")
    return np.array([ascending for ascending, _ in solved])[:, ::-1]


def _settled(diagonal: Array, beside: Array, values: Floats) -> NDArray[np.bool_]:
    """Whether each row's eigenvalues, which rise with every step, were as large a few steps ago.

    A tridiagonal matrix has as many eigenvalues above a level as positive pivots when that level
    is subtracted from its diagonal (Sturm's count), which spares a second decomposition.
    """
    own, shared = _NO_MOVE[np.finfo(diagonal.dtype).bits]
    levels = values - own * np.abs(values) - shared * values[:, :1]
    pivots = diagonal.T[:-_LOOK_BACK, :, None] - levels
    with np.errstate(divide="ignore", over="ignore"):
        for step in range(1, len(pivots)):
            pivots[step] -= beside[:, step - 1, None].astype(float) ** 2 / pivots[step - 1]
    return np.asarray(((pivots >= 0).sum(axis=0) > np.arange(values.shape[1])).all(axis=1))
