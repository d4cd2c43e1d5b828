"""Tour lengths against reference lengths."""

from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.instances import published_instance, table, zoned_discs
from dtspn_ros import Tour, load_mission, plan

_RECORD = 1e-5  # relative; the published lengths are rounded to 1e-6


def percent_over(length: float, reference: str | float) -> float:
    return 100 * (length / float(reference) - 1)


def published(folder: Path, seconds: float, seeds: int) -> None:
    """The published instances, against their one-hour tours and lower bounds."""
    rows = table(folder / "bounds.csv")
    for seed in range(seeds):
        tours = [plan(published_instance(folder, r), time_limit=seconds, seed=seed) for r in rows]
        pairs = list(zip(tours, rows, strict=True))
        gaps = {
            row["instance"]: percent_over(tour.length, row["best_length"]) for tour, row in pairs
        }
        worst, best = max(gaps, key=gaps.__getitem__), min(gaps, key=gaps.__getitem__)
        below = sum(tour.length < float(row["lower_bound"]) - 1e-6 for tour, row in pairs)
        print(
            f"seed {seed}, {len(rows)} instances: mean {mean(gaps.values()):+.4f}%,"
            f" worst {gaps[worst]:+.4f}% ({worst}), best {gaps[best]:+.3f}% ({best}),"
            f" {sum(gap < -100 * _RECORD for gap in gaps.values())} records"
            f" ({sum(gap < -0.1 for gap in gaps.values())} by over 0.1%),"
            f" {below} below the lower bound, mean {mean(t.planning_time for t in tours):.2f} s"
        )


def missions(folder: Path, seconds: float, seeds: int) -> None:
    """The generated missions of up to 200 regions, against their best known lengths."""
    everything = []
    for row in table(folder / "references.csv"):
        mission = load_mission(folder / f"{row['mission']}.json")
        if len(mission.regions) <= 200:
            tours = [plan(mission, time_limit=seconds, seed=seed) for seed in range(seeds)]
            gaps = [percent_over(tour.length, row["best_length"]) for tour in tours]
            everything += gaps
            print(
                f"{row['mission']:22} mean {mean(gaps):+.2f}%  worst {max(gaps):+.2f}%"
                f"  longest plan {max(tour.planning_time for tour in tours):.3f} s"
            )
    print(f"{'all':22} mean {mean(everything):+.2f}%  worst {max(everything):+.2f}%")


def zones(seconds: float, seeds: int) -> None:
    """50 regions with 10 zones and a fence, against the planner's own 30 s tour."""
    gaps = []
    for seed in range(seeds):
        mission, firsts = zoned_discs(seed), list[Tour]()
        quick = plan(mission, time_limit=seconds, callback=firsts.append)
        slow = plan(mission, time_limit=30.0, seed=1)
        unzoned = plan(replace(mission, keep_out=(), geofence=None), time_limit=seconds)
        gaps.append(percent_over(quick.length, slow.length))
        print(
            f"mission {seed}: {quick.length:.0f} m, {gaps[-1]:+.2f}% over {slow.length:.0f} m;"
            f" first tour {firsts[0].planning_time:.3f} s; {unzoned.length:.0f} m with no zones"
        )
    print(f"mean {mean(gaps):+.2f}%  worst {max(gaps):+.2f}%")
