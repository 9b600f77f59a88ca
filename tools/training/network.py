"""A small U-Net from the views of a section to a map of apexes, at half their resolution."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from gprhyp_plugin.detection.views import CONTEXT, WAVES


def block(inputs: int, outputs: int, stride: int = 1, size: int = 3) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, size, stride, size // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Level(nn.Module):
    """Halves the resolution, and adds what it and the coarser levels find to its input."""

    def __init__(self, widths: list[int]) -> None:
        super().__init__()
        outer, inner, *coarser = widths
        self.down = nn.Sequential(block(outer, inner, 2), block(inner, inner))
        self.coarser = Level([inner, *coarser]) if coarser else nn.Identity()
        self.mix, self.up = block(inner, inner), block(inner, outer, size=1)

    def forward(self, features: Tensor) -> Tensor:
        inner = self.coarser(self.down(features))
        inner = self.up(inner + self.mix(inner))
        return features + functional.interpolate(inner, scale_factor=2.0)


class Network(nn.Module):
    """Gives the logit of an apex, and the logarithm of its curve's width in columns.

    Rows and columns must be multiples of 16.
    """

    def __init__(self) -> None:
        super().__init__()
        self.waves = nn.Conv2d(WAVES, 24, (7, 5), 2, (3, 2), bias=False)
        self.fine, self.context = block(24, 16), nn.Conv2d(CONTEXT, 16, 1, bias=False)
        self.levels = Level([16, 32, 56, 80])
        self.head = nn.Sequential(block(16, 16), nn.Conv2d(16, 2, 3, padding=1))
        self.head[1].bias.data = torch.tensor([-5.0, 2.5])

    def forward(self, views: Tensor) -> Tensor:
        # With no bias before the absolute value, the recording's sign cannot matter.
        waves = self.fine(self.waves(views[:, :WAVES]).abs())
        return self.head(self.levels(waves + self.context(views[:, WAVES:, ::2, ::2])))
