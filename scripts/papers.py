"""Reproduce the table that opens docs/papers.md: run each paper's experiment, then set the runs side by side.

    python scripts/papers.py [OVERRIDE]...      # overrides go to every run, such as trainer=gpu or logger.mode=online

The runs share the W&B group `papers`. Run it again after a stop: it keeps the finished runs and resumes the other.
"""

import signal
import subprocess
import sys
from pathlib import Path

from jamak.paths import CHECKPOINTS
from jamak.training.compare import METRICS, load_run

TRAIN = Path(__file__).resolve().parents[1] / "train.py"
NAME = "papers"
COLUMNS = ("test/paper_conditions", "test/hard_conditions")
# Each experiment's headline figure, and what its paper reports.
PUBLISHED = {
    "cuts": ("recall", "98.2 to 100"),
    "regions": ("lines found", "92.1 to 98.9"),
    "stroke": ("polarity", "97.4"),
    "split": ("characters separated", "92.8 to 97.6"),
    "femcbp": ("syllables", "none"),
    "directional": ("clean syllables", "98 to 99"),
    "mellin": ("letters", "90.4"),
    "hier6": ("syllables", "98.96"),
    "hier6_cnn": ("syllables", "over 99"),
}
# These keep the shipped thresholds for our conditions, and fit only those for the paper's.
SHIPPED = {name: ["data.train=0"] for name in ("cuts", "regions", "split")} | {"stroke": ["data.train=0", "fit=false"]}
SHIPPED["hier6_cnn"] = ["fit=false", f"model.init={CHECKPOINTS / 'hier6_cnn.safetensors'}"]  # it trains for hours


def figures(folder: Path) -> list[float]:
    """Those of a finished run, or none."""
    if not (folder / METRICS).is_file():
        return []
    run = load_run(folder)
    return [figure for column in COLUMNS if (figure := run.final(column)) is not None]


def main(overrides: list[str]) -> int:
    chosen = dict(override.partition("=")[::2] for override in overrides)
    logs, name = Path(chosen.get("logs", "logs")).expanduser(), chosen.get("name", NAME)
    group = [] if chosen.get("logger") == "csv" or "debug" in chosen else [f"logger.group={name}"]
    table = ["| Experiment | Figure | Paper | Ours, its conditions | Ours, harder |", "|---|---|---|--:|--:|"]
    for number, (experiment, published) in enumerate(PUBLISHED.items(), 1):
        folder = logs / experiment / name
        if not figures(folder):
            print(f"{experiment}: run {number} of {len(PUBLISHED)}", file=sys.stderr, flush=True)
            resume = [f"resume={folder}"] * (folder / "last.ckpt").is_file()
            command = [sys.executable, str(TRAIN), f"experiment={experiment}", f"name={name}", *group, *resume]
            if status := subprocess.run([*command, *SHIPPED.get(experiment, []), *overrides], check=False).returncode:
                return status
        table.append(f"| {' | '.join([experiment, *published, *(f'{figure:.2f}' for figure in figures(folder))])} |")
    print("", *table, sep="\n")
    return 0


if __name__ == "__main__":
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the run too, which needs time for its checkpoint
    sys.exit(main(sys.argv[1:]))
