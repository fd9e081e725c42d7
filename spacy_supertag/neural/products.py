"""The former home of `kernels.gemm`."""

from ..kernels.gemm import Int8Operand, dequantize, quantize, training_operand, weight_gradient

__all__ = ["Int8Operand", "dequantize", "quantize", "training_operand", "weight_gradient"]
