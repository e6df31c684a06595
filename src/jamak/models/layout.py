"""The layout model: a graph attention network that says what each line is, and which lines share a lane."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from jamak.results import KINDS

# The sizes of its input, which stages/layout/ makes. A change to any of them needs new weights.
FEATURES, RELATIONS = 80, 20
BUCKETS, ENDING_TOKENS, WORD_TOKENS = 8192, 4, 12


class Graph(NamedTuple):
    """N lines, each with K neighbours."""

    features: Tensor  # float (N, FEATURES)
    tokens: Tensor  # int64 (N, ENDING_TOKENS + WORD_TOKENS), below BUCKETS; 0 is none
    neighbours: Tensor  # int64 (N, K), below N; -1 is none
    relations: Tensor  # float (N, K, RELATIONS)

    @classmethod
    def joined(cls, graphs: Sequence["Graph"]) -> "Graph":
        """Several as one, with no edge between them."""
        first, moved = 0, []
        for graph in graphs:
            moved.append(graph._replace(neighbours=torch.where(graph.neighbours < 0, -1, graph.neighbours + first)))
            first += len(graph.features)
        return cls(*map(torch.cat, zip(*moved, strict=True)))


def _of_neighbours(states: Tensor, neighbours: Tensor) -> Tensor:
    return states.index_select(0, neighbours.flatten()).unflatten(0, neighbours.shape)


class _Layer(nn.Module):
    """Each line attends to its neighbours, by what they are and by how they stand to it."""

    def __init__(self, width: int, edge: int, heads: int) -> None:
        super().__init__()
        self.before, self.between = nn.LayerNorm(width), nn.LayerNorm(width)
        self.ends = nn.Linear(width, 2 * edge)
        self.relate, self.attend = nn.Linear(edge, edge, bias=False), nn.Linear(edge, heads)
        self.gather = nn.Linear(heads * edge, width)
        self.think = nn.Sequential(nn.Linear(width, 2 * width), nn.ReLU(), nn.Linear(2 * width, width))

    def forward(self, states: Tensor, edges: Tensor, neighbours: Tensor, absent: Tensor) -> Tensor:
        own, sent = self.ends(self.before(states)).chunk(2, dim=1)
        messages = (self.relate(edges) + own[:, None] + _of_neighbours(sent, neighbours)).relu()
        # The 1 lets a line attend to nothing, and so tell few neighbours from many.
        weights = (self.attend(messages).clamp(max=10) + absent).exp()
        weights = weights / (1 + weights.sum(1, keepdim=True))
        states = states + self.gather((weights.transpose(1, 2) @ messages).flatten(1))
        return states + self.think(self.between(states))


class LayoutNet(nn.Module):
    def __init__(self, width: int = 96, edge: int = 40, layers: int = 3, heads: int = 4, word: int = 8) -> None:
        super().__init__()
        self.config = {"width": width, "edge": edge, "layers": layers, "heads": heads, "word": word}
        self.tokens = nn.Embedding(BUCKETS, word, padding_idx=0)
        nn.init.zeros_(self.tokens.weight)  # so that an ending that training never showed says nothing
        self.line = nn.Sequential(nn.Linear(FEATURES + 2 * word, 2 * width), nn.ReLU(), nn.Linear(2 * width, width))
        self.edge = nn.Sequential(nn.Linear(RELATIONS, edge), nn.ReLU())
        self.layers = nn.ModuleList(_Layer(width, edge, heads) for _ in range(layers))
        self.norm = nn.LayerNorm(width)
        self.ends, self.relate = nn.Linear(width, 2 * edge), nn.Linear(edge, edge, bias=False)
        self.head_kind, self.head_lane = nn.Linear(width, len(KINDS)), nn.Linear(edge, 1)

    def forward(self, graph: Graph) -> tuple[Tensor, Tensor]:
        """Logits: of each line's kind, (N, len(KINDS)); and that each neighbour shares its lane, (N, K)."""
        embedded, said = self.tokens(graph.tokens), (graph.tokens[:, ENDING_TOKENS:] > 0).sum(1, keepdim=True)
        ending, words = embedded[:, :ENDING_TOKENS].sum(1), embedded[:, ENDING_TOKENS:].sum(1) / (said + 1).sqrt()
        states = self.line(torch.cat([graph.features, ending, words], dim=1))
        edges, neighbours = self.edge(graph.relations), graph.neighbours.clamp(min=0)
        absent = -30.0 * (graph.neighbours < 0)[..., None]
        for layer in self.layers:
            states = layer(states, edges, neighbours, absent)
        states = self.norm(states)
        own, sent = self.ends(states).chunk(2, dim=1)
        pairs = (self.relate(edges) + own[:, None] + _of_neighbours(sent, neighbours)).relu()
        return self.head_kind(states), self.head_lane(pairs).squeeze(2)
