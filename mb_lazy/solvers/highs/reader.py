"""A model file's contents as a HiGHS model."""

import highspy
import numpy as np
import scipy.sparse

from ...core.errors import UnsupportedError, warn
from ...formats.model.parsed import ModelFile
from ...formats.text import PathLike
from .build import SMALLEST, pass_model, require_ok, silent_highs

_LARGEST = 1e15  # HiGHS's limit for a coefficient


def load(found: ModelFile, path: PathLike) -> highspy.Highs:
    if found.gurobi_only:
        raise UnsupportedError(
            f"{path} holds {found.gurobi_only.part}, which HiGHS cannot solve. Use solver='gurobi'."
        )
    sizes = np.abs(found.linear.matrix.values)
    if sizes.max(initial=0) >= _LARGEST:
        raise UnsupportedError(
            f"{path} has a coefficient of {sizes.max():g}, which HiGHS refuses. Rescale the model."
        )
    if tiny := np.count_nonzero(sizes <= SMALLEST):
        warn(
            f"HiGHS takes coefficients up to {SMALLEST:g} for zero, and {path} has {tiny}. If they matter, rescale."
        )
    highs = silent_highs()
    pass_model(highs, found.linear)
    lp = highs.getLp()
    lp.row_names_, lp.col_names_ = found.linear.row_names, found.linear.names  # far faster than one by one
    require_ok(highs.passModel(lp), "naming the rows and columns")
    if found.hessian is not None:
        triangle = scipy.sparse.tril(found.hessian, format="csc")
        status = highs.passHessian(
            found.linear.width,
            triangle.nnz,
            int(highspy.HessianFormat.kTriangular),
            triangle.indptr,
            triangle.indices,
            triangle.data,
        )
        if status == highspy.HighsStatus.kError:
            raise UnsupportedError(f"HiGHS refuses the quadratic objective of {path}. Use solver='gurobi'.")
    return highs
