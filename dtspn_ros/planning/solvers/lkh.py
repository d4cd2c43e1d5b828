"""The Lin-Kernighan-Helsgaun heuristic for the ATSP, through elkai.

It runs in a child process, since it holds the GIL, has no time limit and aborts on error.
"""

import importlib.util
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dtspn_ros.errors import SolverError
from dtspn_ros.model.values import Floats
from dtspn_ros.planning.budget import Interrupted

# LKH reads whole numbers, multiplies them by 100 and needs the result to fit in 31 bits.
_TOP_COST = 5e6


def installed() -> bool:
    return importlib.util.find_spec("elkai") is not None


def solve(costs: Floats, stop: Callable[[], bool] = bool) -> list[int]:
    """A cycle through every node of a finite cost matrix."""
    whole = 1 + np.rint(costs * (_TOP_COST / max(float(costs.max()), 1e-300))).astype(np.intc)
    np.fill_diagonal(whole, 0)
    with tempfile.TemporaryFile() as matrix:
        matrix.write(whole.tobytes())
        matrix.seek(0)
        with subprocess.Popen(
            [sys.executable, str(Path(__file__).with_name("lkh_child.py"))],
            stdin=matrix,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,  # Ctrl-C is for the parent to act on
        ) as child:
            try:
                output = _wait(child, stop)
            finally:
                child.kill()
    last_line = output.strip().rpartition("\n")[2]
    if child.returncode != 0:
        raise SolverError(f"solver lkh failed with status {child.returncode}: {last_line}")
    cycle = [int(word) for word in last_line.split() if word.isdigit()]
    if sorted(cycle) != list(range(len(costs))):
        raise SolverError("solver lkh did not return a tour of every node")
    return cycle


def _wait(child: "subprocess.Popen[str]", stop: Callable[[], bool]) -> str:
    while not stop():
        try:
            return child.communicate(timeout=0.005)[0]
        except subprocess.TimeoutExpired:
            continue
    raise Interrupted
