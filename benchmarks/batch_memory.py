"""Peak memory of a batch of 2,000 small fields, beside one of 200: `python benchmarks/batch_memory.py [--files]`.

Run a plan first, so that the compiler's memory is not counted.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil


def feature(index: int) -> dict[str, object]:
    """About 50 m by 70 m, each a little different."""
    west, south = 9 + index % 50 * 0.002, 55 + index // 50 * 0.002
    east, north = west + 0.0008, south + 0.0006 + index % 7 * 0.00002
    ring = [(west, south), (east, south), (east, north), (west, north - 0.0001), (west, south)]
    return {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [ring]}}


def measure(count: int, as_files: bool) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Path(scratch, "in")
        inputs.mkdir()
        groups = [[index] for index in range(count)] if as_files else [list(range(count))]
        for number, group in enumerate(groups):
            collection = {"type": "FeatureCollection", "features": [feature(index) for index in group]}
            (inputs / f"{number}.geojson").write_text(json.dumps(collection))
        command = [sys.executable, "-m", "arp_core", "batch", str(inputs), "-o", str(Path(scratch, "out")), "--json"]
        command += ["--width", "6", "--radius", "6", "--jobs", "2", *([] if as_files else ["--each-field"])]
        started, main_mb, worker_mb = time.perf_counter(), 0.0, 0.0
        with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as batch:
            while batch.poll() is None:
                with suppress(psutil.Error):
                    main_mb = max(main_mb, batch.memory_info().rss / 1e6)
                    worker_mb = max([worker_mb, *(worker.memory_info().rss / 1e6 for worker in batch.children())])
                time.sleep(0.1)
            planned = json.load(batch.stdout)["planned"]
    return {"planned": planned, "seconds": time.perf_counter() - started, "main_mb": main_mb, "worker_mb": worker_mb}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", action="store_true", help="a file for each field, instead of --each-field")
    as_files = parser.parse_args().files
    small, large = measure(200, as_files), measure(2000, as_files)
    for name in small:
        print(f"{name:<10}{small[name]:8.0f}{large[name]:8.0f}   x{large[name] / small[name]:.2f}")


if __name__ == "__main__":
    main()
