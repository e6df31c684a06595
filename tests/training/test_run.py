import argparse
import json
import os
import shutil
import signal
import subprocess
import sys

import pytest
import torch
import yaml
from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from safetensors.torch import load_file
from support.canned import jamak
from support.training import final_metrics, train

from jamak import __version__, paths
from jamak.training.compare import load_run
from jamak.training.papers.sixtypes import SixTypeModule
from jamak.training.run import resolve_precision
from jamak.training.settings import quoted

# Two steps an epoch.
SMALL = ("experiment=femcbp", "debug=smoke", "trainer.max_epochs=3")


def exported(folder):
    return load_file(folder / "femcbp.safetensors")


def same(first, second):
    return all(torch.equal(first[name], second[name]) for name in first)


def steps(folder):
    return torch.load(folder / "last.ckpt", weights_only=True)["global_step"]


def before_step(monkeypatch, step, action):
    original = SixTypeModule.training_step

    def training_step(self, *arguments):
        if self.global_step == step:
            action()
        return original(self, *arguments)

    monkeypatch.setattr(SixTypeModule, "training_step", training_step)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return train(tmp_path_factory.mktemp("whole"), *SMALL)


def test_the_command_line_wins_over_the_smoke_block(whole):
    config = yaml.safe_load((whole / "config.yaml").read_text(encoding="utf-8"))
    assert config["trainer"]["max_epochs"] == 3
    assert config["model"]["net"]["hidden"] == [8, 8, 8]
    assert steps(whole) == 6


def test_a_sweep_gives_each_seed_a_folder_and_a_seed_repeats(whole, tmp_path):
    train(tmp_path, "--multirun", *SMALL, "seed=0,1", "name=seeds")
    first, second = (tmp_path / "logs" / "femcbp" / f"seeds-{job}" for job in range(2))
    assert same(exported(first), exported(whole))
    assert not same(exported(second), exported(whole))
    assert final_metrics(first)["val/loss"] == final_metrics(whole)["val/loss"]


def config_of(folder):
    return yaml.safe_load((folder / "config.yaml").read_text(encoding="utf-8"))


def about(folder):
    return json.loads((folder / "run.json").read_text(encoding="utf-8"))


def test_a_resumed_run_trains_at_the_rate_that_it_records(whole, tmp_path):
    slow = ("model.lr=1e-9", "trainer.max_epochs=5", "trainer.log_every_n_steps=1", "test=false")
    folder = train(tmp_path, *SMALL, f"resume={whole}", "name=slow", *slow)
    before, after = (torch.load(f / "last.ckpt", weights_only=True)["state_dict"] for f in (whole, folder))
    assert (steps(folder), config_of(folder)["model"]["lr"]) == (10, 1e-9)
    assert 0 < max(load_run(folder).history["train/lr"].values()) <= 1e-9
    torch.testing.assert_close(*({k: t for k, t in s.items() if k.endswith("weight")} for s in (before, after)))
    (leg,) = about(folder)["earlier"]
    assert (leg["until_step"], leg["overrides"]) == (6, about(whole)["overrides"])


def test_a_run_resumed_for_much_longer_follows_the_longer_schedule(whole, tmp_path):
    longer = (*SMALL, "trainer.max_epochs=null", "trainer.max_steps=30", "trainer.log_every_n_steps=1", "test=false")
    longer = (*longer, "trainer.check_val_every_n_epoch=99")
    folders = train(tmp_path, *longer, "name=a"), train(tmp_path, *longer, "name=b", f"resume={whole}")
    unbroken, resumed = (load_run(folder).history["train/lr"] for folder in folders)
    assert resumed == {step: unbroken[step] for step in range(6, 30)}


def test_the_record_shows_the_net_of_model_init(tmp_path):
    small = train(tmp_path, *SMALL, "model.net.cells=5", "fit=false", "test=false", "name=a") / "femcbp.safetensors"
    model = config_of(train(tmp_path, *SMALL, f"model.init={small}", "name=b"))["model"]
    assert (model["net"]["cells"], model["features"]) == (5, "mesh5")


def test_a_run_on_the_cpu_hides_the_gpus_and_float32_turns_tf32_off(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "0")
    monkeypatch.setenv("JAMAK_PRECISION", "float32")
    look = lambda: (os.environ["CUDA_VISIBLE_DEVICES"], torch.backends.cudnn.conv.fp32_precision)  # noqa: E731
    before_step(monkeypatch, 0, lambda: seen.append(look()))
    train(tmp_path, *SMALL, "test=false")
    assert [*seen, look()] == [("-1", "ieee"), ("0", "tf32")]


def test_a_sweep_outlives_a_job_that_diverges_and_compare_marks_it(tmp_path, monkeypatch):
    original = SixTypeModule.training_step
    monkeypatch.setattr(SixTypeModule, "training_step", lambda *a: original(*a) / (torch.initial_seed() != 1))
    with pytest.raises(SystemExit, match="1"):
        train(tmp_path, "--multirun", *SMALL, "seed=0,1,2", "name=s")
    result = jamak("compare", tmp_path / "logs", "--no-plot")
    assert "femcbp/s-1 (crashed)" in result.stdout
    assert "femcbp, 2 of 3 seeds" in result.stdout
    assert "femcbp/s-1 crashed: NotFiniteError" in result.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_resumes_to_the_same_weights(stop, whole, tmp_path, monkeypatch):
    handler = signal.getsignal(stop)
    folder = tmp_path / "logs" / "femcbp" / "첫 실험 (1)"
    with monkeypatch.context() as patch:
        before_step(patch, 3, lambda: signal.raise_signal(stop))
        with pytest.raises(SystemExit) as stopped:
            train(tmp_path, *SMALL, f"name={folder.name}")
    assert stopped.value.code == 128 + stop
    assert signal.getsignal(stop) == handler
    assert (steps(folder), load_run(folder).status) == (4, "stopped")

    assert train(tmp_path, *SMALL, f"resume={folder}") == folder
    assert (steps(folder), load_run(folder).status) == (6, "finished")
    assert same(exported(folder), exported(whole))
    assert {1, 5} <= load_run(folder).history["val/loss"].keys()  # from before and after


def test_a_crash_leaves_the_last_timed_checkpoint(tmp_path, monkeypatch):
    before_step(monkeypatch, 3, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        train(tmp_path, *SMALL, "name=crash", "checkpoint_minutes=0")
    assert steps(folder := tmp_path / "logs" / "femcbp" / "crash") == 3
    assert (about(folder)["status"], about(folder)["error"]) == ("crashed", "ZeroDivisionError: division by zero")


@pytest.mark.parametrize("what", ["loss", "weights"])
def test_numbers_that_are_not_finite_stop_the_run_and_are_never_saved(what, tmp_path, monkeypatch, capsys):
    original = SixTypeModule.training_step

    def training_step(self, *arguments):
        loss = original(self, *arguments)
        if self.global_step == 2 and what == "weights":
            loss.register_hook(lambda gradient: gradient * torch.nan)
        return loss + torch.inf if self.global_step == 2 and what == "loss" else loss

    monkeypatch.setattr(SixTypeModule, "training_step", training_step)
    with pytest.raises(SystemExit) as stopped:
        train(tmp_path, *SMALL, "name=nan", "checkpoint_minutes=0")
    folder = tmp_path / "logs" / "femcbp" / "nan"
    assert stopped.value.code == 1
    assert f"the {what} stopped being finite by step 3" in capsys.readouterr().err
    assert steps(folder) == 2
    assert not list(folder.glob("*.safetensors"))


@pytest.mark.parametrize("experiment", ["hier6", "directional", "hier6_captions", "split"])
def test_gradients_are_clipped_under_bfloat16(experiment, tmp_path):
    overrides = ("trainer.precision=bf16-mixed", "trainer.gradient_clip_val=0.5", "test=false")
    assert steps(train(tmp_path, f"experiment={experiment}", "debug=smoke", *overrides)) > 0


def test_a_help_text_that_python_3_14_would_refuse(tmp_path, monkeypatch, capsys):
    add = argparse.ArgumentParser.add_argument
    monkeypatch.setattr(argparse._ActionsContainer, "_check_help", lambda _, a: "%" in (a.help or ""), raising=False)
    monkeypatch.setattr(argparse.ArgumentParser, "add_argument", lambda p, *a, **k: p._check_help(add(p, *a, **k)))
    with pytest.raises(SystemExit):
        train(tmp_path)
    assert "choose one with experiment=NAME" in capsys.readouterr().err


def test_a_weights_file_is_tested_in_place_of_the_net(whole, tmp_path, capsys):
    folder = train(tmp_path, *SMALL, "fit=false", f"model.init={whole / 'femcbp.safetensors'}")
    assert same(exported(folder), exported(whole))
    with pytest.raises(SystemExit):
        train(tmp_path, "experiment=hier6", "debug=smoke", f"model.init={whole / 'femcbp.safetensors'}")
    assert "femcbp.safetensors: holds a fe-mcbp" in capsys.readouterr().err


def test_fit_false_tests_a_checkpoint_in_a_folder_of_its_own(whole, tmp_path):
    folder = train(tmp_path, *SMALL, "fit=false", f"resume={whole / 'last.ckpt'}", "seed=5")
    assert same(exported(folder), exported(whole))
    assert final_metrics(folder)["test/accuracy_type"] == final_metrics(whole)["test/accuracy_type"]


@pytest.mark.parametrize(
    ("overrides", "code", "message"),
    [
        ((), 2, "choose one with experiment=NAME"),
        ((*SMALL, "folder={whole}"), 2, "already holds a run"),
        ((*SMALL, "resume={whole}/none"), 1, "no such checkpoint"),
        ((*SMALL, "resume={whole}/femcbp.safetensors"), 1, "not a checkpoint"),
        (("experiment=stroke", "debug=smoke", "data.train=0"), 2, "nothing to fit on"),
        ((*SMALL, "resume={whole}", "model.net.cells=5"), 1, "does not fit this model"),
        ((*SMALL, "resume={whole}", "model.optimiser=sgd"), 2, "model.optimiser cannot change on resume"),
        ((*SMALL, "resume={whole}", "model.lr=1e-9"), 2, "the run has no steps left"),
        ((*SMALL, "resume={whole}", "model.init=shipped"), 2, "model.init cannot change on resume"),
        ((*SMALL, "model.init=shipped", "model.net.cells=5"), 2, "model.net.cells=5 would not be used"),
        (("experiment=reader", "model.init=shipped", "model.network.hanja_width=8"), 2, "add model.grow=true"),
        (("experiment=layout", "model.init=shipped", "model.net.width=4"), 2, "model.net.width=4 would not be used"),
        ((*SMALL, "model.optimiser=lion"), 2, "use adamw, muon or sgd"),
        ((*SMALL, "data.fonts=[comic]"), 2, "no font 'comic'"),
        ((*SMALL, "data=phd08", "data.folder={whole}/none"), 1, "no such folder"),
        (("--multirun", *SMALL, "trainer=ddp"), 2, "cannot start DDP"),
    ],
)
def test_mistakes_get_one_line_and_lose_nothing(overrides, code, message, whole, tmp_path, capsys):
    before = {file: file.read_bytes() for file in whole.rglob("*") if file.is_file()}
    with pytest.raises(SystemExit) as stopped:
        train(tmp_path, *(override.format(whole=whole) for override in overrides))
    assert stopped.value.code == code
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert before == {file: file.read_bytes() for file in whole.rglob("*") if file.is_file()}


def test_jamak_train_with_ddp_as_two_cpu_processes(tmp_path):
    overrides = ["trainer=ddp", "trainer.accelerator=cpu", "trainer.devices=2", "threads=1"]
    done = subprocess.run(
        [sys.executable, "-m", "jamak", "train", *SMALL, *overrides],
        cwd=tmp_path,
        env=os.environ | {"JAMAK_DATA": str(tmp_path / "data")},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "logs"]
    (folder,) = (tmp_path / "logs" / "femcbp").iterdir()
    assert steps(folder) == 3  # each process takes half of every epoch
    assert "test/accuracy" in final_metrics(folder)
    assert done.stdout.count("table2_type_accuracy") == 1


def test_wandb_gets_each_run_of_a_sweep_offline(tmp_path):
    import wandb
    from wandb.proto.wandb_internal_pb2 import Record

    every_step = "trainer.log_every_n_steps=1"
    try:
        train(tmp_path, "--multirun", *SMALL, "logger=wandb", "seed=0,1", "tags=[trial]", "name=w", every_step)
    finally:
        wandb.teardown()
    for seed in (0, 1):
        (file,) = (tmp_path / "logs" / "femcbp" / f"w-{seed}").glob("wandb/offline-run-*/*.wandb")
        records = [Record.FromString(raw) for raw in wandb_records(file.read_bytes())]
        run = next(record.run for record in records if record.HasField("run"))
        assert (run.project, run.run_group, list(run.tags)) == ("jamak", "femcbp/w", ["femcbp", "trial", "smoke"])
        assert run.display_name == f"seed={seed}"
        (artifact,) = (record.artifact for record in records if record.artifact.type == "model")
        assert [entry.path for entry in artifact.manifest.contents] == ["femcbp.safetensors"]
        config = {item.key: json.loads(item.value_json) for item in run.config.update}
        assert (config["seed"], config["model"]["net"]["cells"]) == (seed, 8)
        assert config["jamak"]["version"] == __version__
        assert bool(config["jamak"]["commit"]) == bool(shutil.which("git") and (paths.CONF.parent / ".git").exists())
        logged = {item.key or item.nested_key[0] for record in records for item in record.history.item}
        assert {"train/lr", "val/accuracy", "test/accuracy", "tables/confusions", "pictures/worst_errors"} <= logged
        (table,) = file.parent.glob("files/media/table/tables/confusions*.json")
        assert json.loads(table.read_text(encoding="utf-8"))["columns"] == ["true", "read as", "count"]
        assert list(file.parent.glob("files/media/images/pictures/worst_errors*.png"))


def wandb_records(content):
    """A .wandb file is a LevelDB log: after a header, pieces of checksum, length, kind and data, in 32 KiB blocks."""
    place, record = 7, b""
    while place + 7 <= len(content):
        if (room := -place % 32768) and room < 7:
            place += room
            continue
        length, kind = int.from_bytes(content[place + 4 : place + 6], "little"), content[place + 6]
        record += content[place + 7 : place + 7 + length]
        place += 7 + length
        if kind in (1, 4):  # whole, or the last piece
            yield record
            record = b""


def test_online_without_a_login_stays_offline(tmp_path, monkeypatch, caplog):
    import wandb

    from jamak.training import loggers

    monkeypatch.setenv("WANDB_ERROR_REPORTING", "false")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.delenv("WANDB_API_KEY", raising=False)
    monkeypatch.setenv("WANDB_CONFIG_DIR", str(tmp_path))
    monkeypatch.setattr(loggers, "WandbLogger", lambda **arguments: arguments)
    settings = {"fit": True, "tags": [], "use_smoke": False, "logger": {"mode": "online"}}
    arguments = tmp_path, "a", "hier6", {"experiment": "hier6", "version": "1", "commit": None}, settings
    try:
        assert loggers.wandb_logger(*arguments)["mode"] == "offline"
    finally:
        wandb.teardown()
    assert "wandb login" in caplog.text
    monkeypatch.setattr(wandb, "login", lambda prompt, verify: not prompt)  # with a key, the real one calls W&B
    assert loggers.wandb_logger(*arguments)["mode"] == "online"


def test_the_gpu_trainer_keeps_the_experiments_settings():
    with initialize_config_dir(str(paths.CONF), version_base="1.3"):
        trainer = compose("train", ["experiment=hier6_cnn", "trainer=gpu"]).trainer
    assert (trainer.accelerator, trainer.precision) == ("gpu", "auto")


@pytest.mark.parametrize(("native", "expected"), [(True, "bf16-mixed"), (False, "32-true")])
def test_auto_precision_follows_the_hardware(native, expected, monkeypatch):
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: native)
    assert resolve_precision("auto", "cpu") == expected
    assert resolve_precision("16-mixed", "cpu") == "16-mixed"


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("data.folder=자료/뉴스 [2024]", "자료/뉴스 [2024]"),
        ("resume=Kim's runs/가", "Kim's runs/가"),
        ("data.fonts=[글꼴/가.ttf, builtin/Sans]", ["글꼴/가.ttf", "builtin/Sans"]),
        ("model.size=[64,32]", [64, 32]),
        ("name='가'", "가"),
    ],
)
def test_paths_need_no_quotes(argument, value):
    assert OverridesParser.create().parse_overrides([quoted(argument)])[0].value() == value
