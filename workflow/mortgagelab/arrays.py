"""Array types for annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# NumPy's own annotations lose track of dtypes in arithmetic, so a float array is any array.
FloatArray = NDArray[Any]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
# A number or an array of numbers, for formulas that broadcast.
Numeric = Any
