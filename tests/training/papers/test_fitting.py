import pytest
import torch

from jamak import paths
from jamak.errors import InputError
from jamak.models.detector import LineDetector
from jamak.models.thresholds import Growing, Thresholds
from jamak.training.papers.cuts import in_key_frames
from jamak.training.papers.fitting import Borrowed, percentages, search_loss
from jamak.training.papers.newscasts import CaptionLines
from jamak.training.papers.split import separated
from jamak.training.papers.stroke import pixel_f1


def test_the_search_climbs_a_merit_that_has_no_gradient():
    torch.manual_seed(0)
    low, high = torch.rand(400), 1 + torch.rand(400)
    thresholds = Thresholds(Growing())
    optimiser = torch.optim.Adam(thresholds.parameters(), 0.05)

    def merit(growing):
        return sum((low < t).sum() + (high > t).sum() for t in (growing.seed, 36 * growing.t1)) / 400

    for _ in range(80):
        optimiser.zero_grad()
        search_loss(thresholds, merit, probes=2, reach=0.1).backward()
        optimiser.step()
    assert thresholds.values().seed == pytest.approx(1, abs=0.15)
    assert thresholds.values().t1 == pytest.approx(1 / 36, rel=0.15)


def test_the_figures_count_as_the_papers_do():
    assert percentages(torch.tensor([110.0, 119.0, 110.0])) == pytest.approx(
        [100, 92.4, 96.1], abs=0.05
    )  # Koo, Table 3
    ink, truth = torch.tensor([[1, 1, 0, 0], [1, 0, 1, 1]], dtype=torch.bool).view(2, 1, 1, 1, 4)
    assert pixel_f1(ink, truth) == pytest.approx(0.4)


def test_a_character_is_separated_only_with_both_sides_right():
    truth = torch.tensor([[[2, 0, 30, 9], [34, 0, 60, 9], [64, 0, 90, 9], [0, 0, 0, 0]]])
    boxes = torch.tensor([[[3, 0, 28, 9], [34, 0, 90, 9], [0, 0, 0, 0]]])
    assert separated(boxes, truth).tolist() == [[True, False, False, False]]


def test_key_frames_show_only_the_captions_that_are_up_at_a_cut():
    captions = torch.tensor([[0, 10], [10, 50], [40, 51], [51, 99]])
    assert in_key_frames(captions, torch.tensor([False, True, False]), 25).tolist() == [True, False, True, False]


def test_a_borrowed_model_of_the_wrong_kind_is_named():
    with pytest.raises(InputError, match=r"cuts\.safetensors: holds a cut-thresholds"):
        Borrowed(str(paths.CHECKPOINTS / "cuts.safetensors"), "detector.safetensors", LineDetector)


def test_a_lines_truth_is_cut_with_it_and_the_splits_differ(tmp_path, monkeypatch):
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path))
    paper = {"train": 2, "val": 1, "test": 2}
    data = CaptionLines(train=3, val=3, test=3, batch_size=99, paper=paper, conditions="stroke", download=False)
    data.prepare_data()
    train, test = next(iter(data.train_dataloader())), next(iter(data.test_dataloader()))
    assert not {line["text"] for line in train} & {line["text"] for line in test}
    assert {line["conditions"] for line in train} == {line["conditions"] for line in test} == {"hard", "paper"}
    for line in train + test:
        assert line["crop"].shape[1:] == line["ink"].shape[1:]
        inside = torch.zeros_like(line["ink"])
        for left, top, right, bottom in (line["characters"] + torch.tensor([-1, -1, 2, 2])).clamp(min=0).long():
            inside[:, top:bottom, left:right] = True
        assert (line["ink"] & inside).sum() > 0.99 * line["ink"].sum()
