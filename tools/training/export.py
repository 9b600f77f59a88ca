"""The trained network as an ONNX file, and back."""

import io
from pathlib import Path

import onnx
import torch
from torch import nn

from training.network import Network


def imported(path: Path) -> Network:
    """The export has folded each normalization into its convolution, so here those only add."""
    graph, network = onnx.load(path).graph, Network().eval()
    stored = {one.name: torch.tensor(onnx.numpy_helper.to_array(one)) for one in graph.initializer}
    nodes, order = [node for node in graph.node if node.op_type == "Conv"], []
    layers = [one for one in network.modules() if isinstance(one, nn.Conv2d | nn.BatchNorm2d)]
    hooks = [one.register_forward_hook(lambda layer, *_: order.append(layer)) for one in layers]
    network(torch.zeros(1, 6, 16, 16))
    for hook in hooks:
        hook.remove()
    for layer in order:
        if isinstance(layer, nn.Conv2d):
            layer.weight.data, *bias = (stored[name] for name in nodes.pop(0).input[1:])
        if layer.bias is not None:
            layer.bias.data = bias[0]
    return network


def export(network: Network, about: dict[str, str], path: Path) -> None:
    buffer, sizes = io.BytesIO(), {2: "rows", 3: "columns"}
    torch.onnx.export(
        network,
        (torch.zeros(1, 6, 64, 64),),
        buffer,
        input_names=["views"],
        output_names=["maps"],
        dynamic_axes={"views": sizes, "maps": {2: "half_rows", 3: "half_columns"}},
        opset_version=17,
        dynamo=False,
    )
    model = onnx.load_from_string(buffer.getvalue())
    onnx.helper.set_model_props(model, about)
    onnx.save(model, path)
