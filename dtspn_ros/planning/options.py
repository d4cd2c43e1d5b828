"""How a mission is to be planned."""

import os
from dataclasses import dataclass

from dtspn_ros.errors import InputError, OptionError
from dtspn_ros.model import values

ALGORITHMS = ("auto", "disjoint", "overlapping", "rcm")
SOLVERS = ("auto", "lkh", "builtin", "exact", "frieze")
DEFAULT_TIME_LIMIT = 1.0  # s
MAX_TIME_LIMIT = 86_400.0  # s
MAX_THREADS = 64
MAX_SAMPLES_PER_REGION = 10_000
MAX_INTEGER = 2**63 - 1


@dataclass(frozen=True)
class Options:
    """The options of `plan`, which describes them."""

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int | None = None
    algorithm: str = "auto"
    solver: str = "auto"
    samples_per_region: int = 10
    sample_overlaps: bool = False
    refine: bool = True
    margin: float = 0.0

    def __post_init__(self) -> None:
        try:
            self._check()
        except InputError as error:
            raise OptionError(str(error)) from None

    def _check(self) -> None:
        if self.time_limit is not None:
            values.positive(self.time_limit, "time_limit", MAX_TIME_LIMIT)
        if self.iterations is not None:
            values.integer(self.iterations, "iterations", 0, MAX_INTEGER)
        if self.threads is not None:
            values.integer(self.threads, "threads", 1, MAX_THREADS)
        values.settle(self, seed=values.integer(self.seed, "seed", 0, MAX_INTEGER))
        values.choice(self.algorithm, "algorithm", ALGORITHMS)
        values.choice(self.solver, "solver", SOLVERS)
        values.integer(self.samples_per_region, "samples_per_region", 1, MAX_SAMPLES_PER_REGION)
        values.flag(self.sample_overlaps, "sample_overlaps")
        values.flag(self.refine, "refine")
        values.number(self.margin, "margin", 0, values.MAX_COORDINATE)

    @property
    def thread_count(self) -> int:
        return self.threads or min(usable_cores(), 4)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
