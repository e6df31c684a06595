"""Look inside a reading for speed.py, in a process of its own: `probe.py stages|seconds|batches DEVICE VIDEO...`."""

import gc
import json
import sys
import time
from collections import defaultdict


def main(what: str, device: str, *videos: str) -> object:
    began = time.perf_counter()
    from jamak.compute import Compute
    from jamak.devices import choose_device
    from jamak.options import ReadOptions
    from jamak.pipeline import Pipeline

    imported = time.perf_counter()
    compute = Compute.on(choose_device(device))
    pipeline = Pipeline(ReadOptions(device=device), compute.with_gpu_batches() if what == "batches" else compute)
    starting = {"(imports)": imported - began, "(loading models)": time.perf_counter() - imported}
    gc.freeze()  # as the command does
    calls: dict[str, dict[str, list[int]]] = {"detector": defaultdict(list), "reader": defaultdict(list)}
    if what == "batches":
        for net, stage in (("detector", pipeline.stages.detector), ("reader", pipeline.stages.recogniser)):
            stage.model.register_forward_pre_hook(
                lambda _, x, net=net: calls[net]["{}x{}".format(*x[0].shape[:1:-1])].append(len(x[0]))
            )
    seconds = []
    for video in videos:
        before = time.process_time()
        pipeline.read(video)
        seconds.append(time.process_time() - before)
    return {"stages": starting | pipeline.timings, "seconds": seconds, "batches": calls}[what]


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
