import random
from unittest import mock

import pytest
import torch
from pytorch_lightning.loggers import WandbLogger
from support.training import train

from jamak.models.layout import BUCKETS, FEATURES, RELATIONS, Graph, LayoutNet
from jamak.results import KINDS
from jamak.stages.layout.graph import graph_of
from jamak.synth.programmes import GENRES, Noise, Programme, Wording, simulate
from jamak.synth.programmes.canvas import Canvas, Dress
from jamak.synth.programmes.noise import Reader
from jamak.training.default.layout import LayoutModule, drawn, recording_of, sighting_of


@pytest.fixture(scope="module")
def programmes():
    return [simulate(random.Random(f"{name}{n}"), Wording(), genre=name) for name in GENRES for n in range(8)]


def graph(programme):
    return graph_of([sighting_of(line) for line in programme.lines], recording_of(programme))


def test_a_seed_gives_one_programme():
    one, again, other = (simulate(random.Random(seed), Wording(), genre="news") for seed in (1, 1, 2))
    assert one == again != other


def test_programmes_cover_every_kind_and_form(programmes):
    lines = [line for programme in programmes for line in programme.lines]
    assert {line.kind for line in lines} == set(KINDS)
    assert {line.overlay is None for line in lines} == {True, False}
    assert len({(not p.seconds, p.width > p.height) for p in programmes}) == 4


def test_lines_lie_within_the_programme_and_a_lane_holds_one_kind(programmes):
    for programme in programmes:
        lines = programme.lines
        assert all(0 <= line.start <= line.end <= programme.seconds and line.text and line.size > 0 for line in lines)
        assert len({(line.lane, line.kind) for line in lines}) == len({line.lane for line in lines})


def test_words_that_keep_their_place_across_a_cut_are_one_line():
    programme = Programme(1280, 720, 8, cuts=[4])
    canvas = Canvas(random.Random(0), Wording(), programme)
    for span in canvas.shots:
        canvas.put("문구", "graphic", 0, span, (0.3, 0.3), 0.1, Dress())
    reader = Reader(canvas, Noise(missed=0, poor_reader=0))
    reader.breaks = 1e-9
    assert [(line.start, line.end) for line in reader.read() if line.kind == "graphic"] == [(0, 8)]


def test_their_graphs_are_bounded_and_no_line_is_its_own_neighbour(programmes):
    features, tokens, neighbours, relations = Graph.joined([graph(p) for p in programmes if p.lines])
    assert (features.shape[1], relations.shape[2]) == (FEATURES, RELATIONS)
    assert max(features.abs().max(), relations.abs().max()) < 6
    assert 0 <= tokens.min() <= tokens.max() < BUCKETS
    assert (neighbours != torch.arange(len(neighbours))[:, None]).all()


def test_programmes_in_a_batch_do_not_see_each_other(programmes):
    net, graphs = LayoutNet(16, 8, 2), [graph(p) for p in programmes[:6] if p.lines]
    torch.testing.assert_close(net(Graph.joined(graphs))[0], torch.cat([net(one)[0] for one in graphs]))


def test_a_drawn_programme_marks_wrong_kinds_in_red(programmes):
    programme = max(programmes, key=lambda one: len(one.lines))
    right = [KINDS.index(line.kind) for line in programme.lines]
    pictures = drawn(programme, right), drawn(programme, [kind - 1 for kind in right])
    assert [(255, 0, 0) in {colour for _, colour in p.getcolors(1 << 24)} for p in pictures] == [False, True]


def test_training_logs_a_confusion_table_and_drawn_programmes(tmp_path, monkeypatch):
    logged = {}
    logger = mock.Mock(spec=WandbLogger, log_table=lambda key, **table: logged.update({key: table["data"]}))
    logger.log_image = lambda key, pictures, **_: logged.update({key: pictures})
    monkeypatch.setattr(LayoutModule, "loggers", [logger])
    train(tmp_path, "experiment=layout", "debug=smoke", "test=false")
    assert [row[0] for row in logged["val/confusion"]] == list(KINDS)
    assert sum(sum(row[1:]) for row in logged["val/confusion"]) > 0
    assert len(logged["val/programmes"]) == 8
