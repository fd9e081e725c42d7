"""Stand-ins for torch's linear layer that are faster on a CPU."""

from typing import Any

import numpy as np
import torch

from ..kernels.cpu import Level, best_level
from ..kernels.gemm import Int8Operand, add_weight_gradient, training_operand


class Int8Linear(torch.nn.Module):
    """It predicts on a CPU with our integer products, which take under half of torch's time."""

    def __init__(self, linear: torch.nn.Linear) -> None:
        super().__init__()
        self.weight, self.bias = linear.weight, linear.bias
        self._rounded: Int8Operand | None = None

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_rounded": None}  # it cannot be pickled

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        if self.training or x.is_cuda or best_level() == Level.PORTABLE:
            self._rounded = None
            return torch.nn.functional.linear(x, self.weight, self.bias)
        self._rounded = self._rounded or Int8Operand(self.weight.detach().numpy())
        bias = None if self.bias is None else self.bias.detach().numpy()
        product = self._rounded.apply(x.flatten(0, -2).numpy(), bias)
        return torch.from_numpy(product).unflatten(0, x.shape[:-1])


class MixedLinear(torch.nn.Module):
    """Forward in bfloat16, which bears RoBERTa's outliers, and backward on our integer products.

    Without the CPU's instructions for bfloat16, the forward pass is an ordinary layer's.
    """

    def __init__(self, linear: torch.nn.Linear) -> None:
        super().__init__()
        self.weight, self.bias = linear.weight, linear.bias

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        if x.is_cuda or self.bias is None:
            return torch.nn.functional.linear(x, self.weight, self.bias)
        product = _MixedProduct.apply(x.flatten(0, -2), self.weight, self.bias)
        return product.unflatten(0, x.shape[:-1])


def has_bfloat16() -> bool:
    return bool(torch.cpu.get_capabilities().get("avx512_bf16"))


class _MixedProduct(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, x: torch.Tensor, weight: torch.Tensor, bias: torch.Tensor) -> Any:
        ctx.save_for_backward(x, weight)
        if not has_bfloat16():
            return torch.nn.functional.linear(x, weight, bias)
        return torch.nn.functional.linear(x.bfloat16(), weight.bfloat16(), bias.bfloat16()).float()

    @staticmethod
    def backward(ctx: Any, *gradients: torch.Tensor) -> Any:
        x, weight = (saved.detach().numpy() for saved in ctx.saved_tensors)
        d_output = gradients[0].contiguous().numpy()
        d_weight, d_bias = np.zeros_like(weight), np.zeros(len(weight), np.float32)
        add_weight_gradient(d_weight, d_bias, d_output, x)
        d_x = training_operand(weight.T).apply(d_output)
        return tuple(map(torch.from_numpy, (d_x, d_weight, d_bias)))
