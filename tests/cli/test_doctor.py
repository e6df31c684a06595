import json
from dataclasses import replace

import pytest
import typer
from support.fake_cuda import pretend_gpus
from typer.testing import CliRunner

from jamak import Caption, InputError, Reading
from jamak.cli.common import reporting
from jamak.cli.doctor import doctor
from jamak.evaluation import checkup
from jamak.evaluation.checkup import Part

RIGHT = Reading("", 9, 9, 5, (), tuple(Caption(text, 1, 2, (0, 0, 9, 9), 1) for text in checkup.SAMPLE_LINES))


def run_doctor(*flags):
    app = typer.Typer()
    app.command()(reporting(doctor))
    return CliRunner().invoke(app, list(flags), catch_exceptions=False)


def changed(**fields):
    return replace(RIGHT, captions=(*RIGHT.captions[:-1], replace(RIGHT.captions[-1], **fields)))


@pytest.fixture
def machine(monkeypatch):
    """A GPU with a video engine, on which each run gives what the test puts in: a reading and a speed, or an error."""
    results = {}

    def timed_reading(options):
        result = results.get((options.device, options.decoder), (RIGHT, 10))
        if isinstance(result, Exception):
            raise result
        return result

    pretend_gpus(monkeypatch, (8, 9))
    monkeypatch.setattr(checkup, "decoders", lambda: [Part("pyav"), Part("hardware")])
    monkeypatch.setattr(checkup, "_timed_reading", timed_reading)
    return results


def test_the_sample_is_really_read_and_an_unusable_gpu_is_explained(monkeypatch):
    pretend_gpus(monkeypatch, (7, 0))
    monkeypatch.setattr(checkup, "STANDARDS", replace(checkup.STANDARDS, timed=0))
    monkeypatch.setattr(checkup, "_version", lambda package: None)
    monkeypatch.setattr("jamak.video.hardware.hwdevices_available", list)
    checkup.hardware.engine.cache_clear()
    result = run_doctor("--format", "json")
    found = json.loads(result.stdout)
    (run,) = found["runs"]
    assert (result.exit_code, run["device"], run["fault"], found["flags"]) == (0, "cpu", None, [])
    assert run["speed"] > 0
    assert "CUDA 12.6" in found["devices"][1]["fault"]
    assert [bool(decoder["fault"]) for decoder in found["decoders"]] == [False, True, True]


@pytest.mark.parametrize(
    ("results", "flags"),
    [
        ({("cuda:0", "hardware"): (RIGHT, 50)}, "--decoder hardware."),
        ({("cuda:0", "hardware"): (RIGHT, 11)}, "none"),
        ({("cuda:0", "hardware"): (changed(end=2.2), 50)}, "none"),
        ({("cpu", "pyav"): (RIGHT, 20)}, "--device cpu."),
        ({("cuda:0", "pyav"): MemoryError(), ("cuda:0", "hardware"): MemoryError()}, "--device cpu."),
    ],
)
def test_the_best_flags_are_those_of_the_fastest_run_that_is_right(machine, results, flags):
    machine.update(results)
    result = run_doctor()
    assert (result.exit_code, f"Best flags here: {flags}" in result.stdout) == (0, True)
    assert "No GPU run" in result.stdout


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        ((changed(end=2.04), 9), "same as the CPU"),
        ((changed(end=2.2), 9), "differs from the CPU in the times"),
        ((changed(text=checkup.SAMPLE_LINES[-1].replace("눈", "논")), 9), "differs from the CPU in the letters"),
        ((replace(RIGHT, captions=RIGHT.captions * 2), 9), "8 lines"),
        ((changed(text="뷁"), 9), "misread 1 of"),
        (RuntimeError("CUDA error: unknown\nmore"), "failed: RuntimeError: CUDA error: unknown"),
    ],
)
def test_a_gpu_is_checked_against_the_cpu(machine, outcome, words):
    machine["cuda:0", "pyav"] = outcome
    (row,) = [row for row in run_doctor().stdout.splitlines() if row.split()[:2] == ["cuda:0", "pyav"]]
    assert words in row


def test_it_fails_only_where_nothing_reads(machine):
    lost = InputError("reader.safetensors", "no such file")
    machine.update({(device, decoder): lost for device in ("cpu", "cuda:0") for decoder in ("pyav", "hardware")})
    result = run_doctor()
    assert (result.exit_code, result.stdout.count("failed: reader.safetensors: no such file")) == (1, 4)
