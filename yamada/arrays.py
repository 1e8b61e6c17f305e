"""Names for arrays. Axes always come in the order element, point, component."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Indices = NDArray[Any]
Mask = NDArray[Any]
