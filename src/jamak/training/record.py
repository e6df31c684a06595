"""run.json: what was asked of a run, which jamak ran it, and how it ended."""

import hashlib
import json
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

import jamak
from jamak.formats import write_whole
from jamak.training.compare import ABOUT, RUN_FORMAT, WITHOUT_EFFECT
from jamak.training.settings import is_within, leaves


def commit() -> str | None:
    """Of this code's checkout, with `-dirty` if that has changes; or of the git URL that pip was given."""
    root = Path(jamak.__file__).parents[2]
    if (root / ".git").exists() and (root / "train.py").exists():
        with suppress(OSError, subprocess.SubprocessError):
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            return subprocess.run(command, cwd=root, capture_output=True, text=True, check=True).stdout.strip()
    with suppress(PackageNotFoundError, KeyError):
        return str(json.loads(distribution("jamak").read_text("direct_url.json") or "{}")["vcs_info"]["commit_id"])
    return None


class Record:
    def __init__(self, folder: Path, experiment: str, overrides: Sequence[str], settings: dict[str, Any]) -> None:
        self.folder, self.settings, self.written = folder, settings, False
        self.about: dict[str, Any] = {"format": RUN_FORMAT, "experiment": experiment, "overrides": list(overrides)}
        self.about |= {"version": jamak.__version__, "commit": commit(), "status": "running", "earlier": []}
        self.about["recipe"] = _recipe(settings)

    def follows(self, checkpoint: Path, step: int) -> None:
        """Keep how the steps up to a checkpoint were trained."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            old = json.loads(checkpoint.with_name(ABOUT).read_text(encoding="utf-8"))
            leg = {"until_step": step, **{key: old.get(key) for key in ("overrides", "version", "commit", "recipe")}}
            self.about["earlier"] = [*(each for each in old.get("earlier", ()) if each["until_step"] < step), leg]

    def write(self, *_: object) -> None:
        self.written = True
        write_whole(self.folder / "config.yaml", OmegaConf.to_yaml(self.settings))
        write_whole(self.folder / ABOUT, json.dumps(self.about, ensure_ascii=False) + "\n")

    def end(self, error: BaseException | None) -> None:
        """A resumed run that took no step keeps its old record, and only says whether its export and test went well."""
        stopped = isinstance(error, SystemExit | KeyboardInterrupt)
        ending: dict[str, Any] = {"status": "finished" if error is None else "stopped" if stopped else "crashed"}
        ending["error"] = f"{type(error).__name__}: {error}".splitlines()[0] if error and not stopped else None
        if self.written or error is None:
            with suppress(OSError, ValueError):  # so as not to hide `error`
                about = json.loads((self.folder / ABOUT).read_text(encoding="utf-8"))
                write_whole(self.folder / ABOUT, json.dumps(about | ending, ensure_ascii=False) + "\n")


def _recipe(settings: Mapping[str, Any]) -> str:
    """A hash of the settings, which runs share if they differ only in their seeds."""
    telling = {k: v for k, v in leaves(settings) if not is_within(k, WITHOUT_EFFECT) and k not in ("seed", "data.seed")}
    return hashlib.sha256(json.dumps(telling, sort_keys=True, default=str).encode()).hexdigest()[:12]
