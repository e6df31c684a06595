import runpy

import pytest
import torch
from support.pretend_gpu import GPU, PretendGpu
from support.training import final_metrics, train

from jamak import paths, weights
from jamak.synth import downloads

EXPERIMENTS = sorted(file.stem for file in (paths.CONF / "experiment").glob("*.yaml"))
PAPERS_TABLE = runpy.run_path(str(paths.CONF.parent / "scripts" / "papers.py"))
ON_GPU = "+trainer.callbacks=[{_target_:support.pretend_gpu.OnPretendGpu}]"


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_every_experiment_runs_under_smoke_off_the_cpu_and_without_downloads(experiment, tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "_fetch_package", lambda package, *_: pytest.fail(f"downloads {package}"))
    folder = train(tmp_path, f"experiment={experiment}", "debug=smoke", "trainer.precision=32-true", ON_GPU)
    assert folder.parent.name == experiment
    assert (folder / "last.ckpt").is_file()
    metrics = final_metrics(folder)
    assert any(name.startswith(("test/", "val/")) for name in metrics)
    if experiment in PAPERS_TABLE["PUBLISHED"]:
        assert set(PAPERS_TABLE["COLUMNS"]) <= set(metrics)
    assert None not in metrics.values()  # NaN or infinite
    for file in folder.glob("*.safetensors"):
        assert weights.load(file).state_dict()


def test_the_papers_experiments_are_among_them():
    assert set(PAPERS_TABLE["PUBLISHED"]) <= set(EXPERIMENTS)


@pytest.mark.parametrize(
    "mistake", [lambda t: (t * 2).numpy(), lambda t: t.sum(0) + torch.ones(2), lambda t: torch.ones(2)[t.long()]]
)
def test_the_pretended_gpu_refuses_what_cuda_does(mistake):
    with PretendGpu():
        tensor = torch.eye(2).to(GPU)
        assert (tensor + torch.ones(2, device=tensor.device)).cpu().numpy().sum() == 6
        with pytest.raises((TypeError, RuntimeError), match="cuda"):
            mistake(tensor)
