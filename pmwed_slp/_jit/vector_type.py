"""numba's type for the 64-byte vectors of `vectors`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model


class Vector(types.Type):
    def __init__(self, lane: Any) -> None:
        self.lane = lane
        self.width = 512 // lane.bitwidth
        super().__init__(f"vector({lane})")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(ir.IntType(self.lane.bitwidth), self.width)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, kind.llvm)
