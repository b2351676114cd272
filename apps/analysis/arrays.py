"""Type names for what NumPy computes with."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
# One float or an array of them: the same code serves a quantity and a column.
Reals: TypeAlias = Any
Indices = NDArray[np.intp]
