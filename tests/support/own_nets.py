"""Nets as a user would write them, and some with the mistakes that users make."""

import torch
from torch import nn

from jamak import nets


class Plain(nets.Hier6Cnn):
    pass


class Inverted(nets.FeMcbp):
    def features(self, glyphs):
        return super().features(1 - glyphs)


class GatedReader(nets.LineReader):
    def __init__(self, gain=1.0, **settings):
        super().__init__(**settings)
        self.gain, self.gate = gain, nn.Parameter(torch.ones(1))

    def features(self, crops, widths):
        heads, columns, context = super().features(crops, widths)
        return heads, columns * self.gate * self.gain, context


class PlainDetector(nets.LineDetector):
    pass


class RecurrentReader(nets.ReaderNet):
    def __init__(self, hidden=4):
        super().__init__(width=2 * hidden)
        self.patches = nn.Conv2d(3, 8, (32, 4), stride=4)
        self.gru = nn.GRU(8, hidden, batch_first=True, bidirectional=True)

    def encode(self, crops):
        return self.gru(self.patches(crops)[:, :, 0].mT)[0].mT


class PatchDetector(nets.DetectorNet):
    def __init__(self, stride=4):
        super().__init__()
        self.head = nn.Conv2d(3, nets.DETECTOR_MAPS, stride, stride)

    def maps(self, pictures):
        return self.head(pictures)


class Forgetful(PatchDetector):
    def __init__(self):
        super().__init__()
        self.noise = torch.randn(1)  # no buffer, so it is not saved

    def maps(self, pictures):
        return self.head(pictures) + self.noise
