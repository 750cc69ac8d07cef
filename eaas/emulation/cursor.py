"""A cursor that the emulator gives apart from its picture."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

LARGEST_SIDE = 256


@dataclass(frozen=True, eq=False)
class Shape:
    rgba: NDArray[np.uint8]
    """Rows of red, green, blue and alpha, the colours multiplied by the alpha."""
    hot_x: int
    hot_y: int


@dataclass(frozen=True)
class Cursor:
    shape: Shape | None = None
    """None while it is hidden, or is part of the picture."""
    x: int = 0
    y: int = 0

    def draw(self, pixels: NDArray[np.uint32]) -> None:
        if self.shape is None:
            return
        left, top = self.x - self.shape.hot_x, self.y - self.shape.hot_y
        over = self.shape.rgba[max(-top, 0) :, max(-left, 0) :]
        under = pixels.view(np.uint8).reshape(*pixels.shape, 4)[max(top, 0) :, max(left, 0) :, :3]
        height, width = min(len(over), len(under)), min(over.shape[1], under.shape[1])
        source, target = over[:height, :width].astype(np.uint16), under[:height, :width]
        target[:] = np.minimum(source[..., 2::-1] + target * (255 - source[..., 3:]) // 255, 255)


def read_shape(rgba: bytes, width: int, height: int, hot_x: int, hot_y: int) -> Shape | None:
    """None where nothing of it can be seen. Of a huge one, the part around its hot spot."""
    left, top = (
        max(min(hot - LARGEST_SIDE // 2, side - LARGEST_SIDE), 0)
        for hot, side in ((hot_x, width), (hot_y, height))
    )
    whole = np.frombuffer(rgba, np.uint8).reshape(height, width, 4)
    kept = whole[top : top + LARGEST_SIDE, left : left + LARGEST_SIDE]
    return Shape(kept.copy(), hot_x - left, hot_y - top) if kept[..., 3].any() else None
