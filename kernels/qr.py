"""QR factorisation of a frame of tangent vectors: Cholesky where it is safe, Householder otherwise."""

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from .simd import Floats

SAFE_CONDITION = 3e7
"""Cholesky QR squares the condition number, so it breaks down near 1/√ε = 7·10⁷."""


def orthonormalise(frame: Floats) -> tuple[Floats, float]:
    """Overwrite `frame` with Q of frame = QR. Returns log diag R and an estimate of the condition number.

    A Cholesky pass leaves Q orthonormal only to ε·cond². That error does not build up over a run: the
    product QR is still the frame, to ε·cond, and R is still triangular, so the next pass takes it out.
    Call twice for a result that is orthonormal to rounding.
    """
    rows = np.asfortranarray(frame.T)  # LAPACK's view of the same memory, unless the frame is padded
    gram = blas.dsyrk(1.0, rows, lower=True)
    norms = np.sqrt(gram.diagonal())
    factor, failed = lapack.dpotrf(gram, lower=True, overwrite_a=True)
    if not failed:
        inverse, failed = lapack.dtrtri(factor, lower=True)
    if not failed:
        # Scaling the columns is harmless, so this is ‖R⁻¹‖ for unit columns, in the Frobenius norm.
        condition = float(np.sqrt(np.einsum("ij,ij->j", inverse, inverse) @ norms**2))
        if condition < SAFE_CONDITION:
            frame[:] = blas.dtrmm(1.0, inverse, rows, lower=True, overwrite_b=True).T
            return np.log(factor.diagonal()), condition

    q, r = linalg.qr(frame, mode="economic", check_finite=False)
    frame[:] = q * np.sign(r.diagonal())
    return np.log(np.abs(r.diagonal())), SAFE_CONDITION
