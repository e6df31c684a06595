"""A real one-machine Ray cluster that stays on loopback. Run as a script, it prints its address and waits for EOF."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on any system, this is what makes Ray call itself 127.0.0.1
    "RAY_AUTH_MODE": "disabled",  # or Ray writes a token into the home folder
    "RAY_enable_worker_prestart": "0",
    "PYTHONPATH": os.pathsep.join(str(Path(__file__).parents[2] / folder) for folder in ("tests", "src")),
}


@contextmanager
def ray_cluster():
    """Gives the address. Whoever joins needs ENVIRONMENT too."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-P", __file__], env=os.environ | ENVIRONMENT, **pipes) as process:
        yield next(line.split()[1] for line in process.stdout if line.startswith("address "))


def _main():
    import tempfile

    from ray._private.node import Node
    from ray.cluster_utils import Cluster

    # Even with usage statistics off, Ray's API server asks cloud metadata services where it is running.
    assert hasattr(Node, "start_api_server")
    Node.start_api_server = lambda *args, **kwargs: None
    # Not under tmp_path: the paths of Ray's sockets must be short.
    with tempfile.TemporaryDirectory(prefix="ray", ignore_cleanup_errors=True) as folder:
        os.environ["RAY_TMPDIR"] = folder
        cluster = Cluster(enable_token_auth=False)
        try:
            quiet = {"include_dashboard": False, "include_log_monitor": False, "no_monitor": True}
            # Ray takes our word for the GPU, and for the memory.
            cluster.add_node(num_cpus=4, num_gpus=1, memory=8 << 30, node_ip_address="127.0.0.1", **quiet)
            print("address", cluster.address, flush=True)
            sys.stdin.read()
        finally:
            cluster.shutdown()


if __name__ == "__main__":
    _main()
