"""`make weights`: train the default models from nothing, in the order that they need each other, and ship them.

Arguments go to the detector's and the reader's runs, as in `make weights ARGS="trainer=gpu data.workers=8"`.
Run again, it goes on where it stopped.
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
RUN = "default"
MODELS = ("language", "detector", "reader", "layout")
# Counting the language model is one step on the CPU, and layout sees no pixels, so these take only some arguments.
TAKES = {
    "language": ("debug", "logger", "data.text"),
    "layout": ("debug", "logger", "data.workers", "data.download", "seed", "threads"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=Path, default=ROOT / "logs", help="the folder of the runs")
    parser.add_argument("--into", type=Path, default=ROOT / "checkpoints", help="where the weights go at the end")
    parser.add_argument("overrides", nargs="*", help="for train.py")
    arguments = parser.parse_intermixed_args()
    made = {name: arguments.logs / name / RUN / f"{name}.safetensors" for name in MODELS}
    for name, file in made.items():
        overrides = [f"experiment={name}", f"logs={arguments.logs}", f"name={RUN}"]
        overrides += [o for o in arguments.overrides if o.startswith(TAKES.get(name, ""))]
        if name in ("reader", "layout"):
            overrides.append(f"data.detector={made['detector']}")
        if name == "reader":
            overrides.append(f"model.language={made['language']}")
        if (file.parent / "last.ckpt").exists():
            overrides.append(f"resume={file.parent}")
        print("python train.py", *overrides, flush=True)
        if code := subprocess.run([sys.executable, ROOT / "train.py", *overrides], check=False).returncode:
            sys.exit(code)
    arguments.into.mkdir(parents=True, exist_ok=True)
    for file in made.values():
        print(shutil.copy(file, arguments.into))


if __name__ == "__main__":
    main()
