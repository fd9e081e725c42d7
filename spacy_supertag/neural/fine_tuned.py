"""A pretrained network as a thinc shim.

A shim has its own step of the optimiser, so its weights can learn more slowly than the heads above.
"""

from thinc.api import Model, Optimizer, Shim


class FineTuned(Shim):
    network: Model

    def __init__(self, learn_rate_ratio: float) -> None:
        super().__init__(None)
        self.learn_rate_ratio = learn_rate_ratio

    def finish_update(self, optimizer: Optimizer) -> None:
        for node in self.network.walk():
            for name in filter(node.has_grad, node.param_names):
                weights, gradient = optimizer(
                    (node.id, name),
                    node.get_param(name),
                    node.get_grad(name),
                    lr_scale=self.learn_rate_ratio,
                )
                node.set_param(name, weights)
                node.set_grad(name, gradient)
