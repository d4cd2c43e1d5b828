"""Reads a square matrix of C ints from standard input and prints LKH's tour.

Run as a script: importing the package would take longer than a small problem does.
"""

import ctypes
import math
import signal
import sys

_PR_SET_PDEATHSIG = 1


def main() -> None:
    import elkai

    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    costs = memoryview(sys.stdin.buffer.read()).cast("i").tolist()
    size = math.isqrt(len(costs))
    rows = [costs[row * size : (row + 1) * size] for row in range(size)]
    print("\n", *elkai.DistanceMatrix(rows).solve_tsp(runs=1)[:-1])


if __name__ == "__main__":
    main()
