import math
import os
import random
import signal
from pathlib import Path

from dtspn_ros.action import PlanTour
from missions import discs, mixed_regions
from rig import check_message

from dtspn_ros.ros import conversions


def children(pid):
    files = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for file in files for child in file.read_text().split()]


def resident_megabytes(pid):
    """Of the node and its two workers."""
    pages = [Path(f"/proc/{p}/statm").read_text().split()[1] for p in (pid, *children(pid))]
    return sum(map(int, pages)) * os.sysconf("SC_PAGE_SIZE") / 2**20


def test_killing_the_workers_mid_plan_loses_nothing(start_planner, client):
    planner, regions, lengths = start_planner(time_limit=2), discs(0, 80, 1400, 50).regions, []
    planner.send(regions)
    result = planner.ask(regions, lengths.append, time_limit=600.0).get_result_async()
    client.wait_for(lambda: planner.tours and lengths, "both first tours")
    for worker in children(planner.process.pid):
        os.kill(worker, signal.SIGKILL)
    assert client.result(result).result.error_code == PlanTour.Result.SOLVER_FAILED
    planner.wait_for_status("last_error", "process died")
    client.wait_for(
        lambda: (planner.status["state"], planner.status["level"]) == ("ready", "0"), "it"
    )
    check_message(planner.final_tour(), regions)
    check_message(client.result(planner.ask(regions).get_result_async()).result.tour, regions)


def test_good_and_bad_updates_and_random_cancels_leave_it_sound(start_planner, client):
    planner, rng = start_planner(time_limit=0.05, path_spacing=10), random.Random(0)
    pool, memory, codes = mixed_regions(0, 60, side=1200), [], set()
    for update in range(1000):
        regions = rng.sample(pool, rng.randint(1, 25))
        message = conversions.region_array(regions, "map")
        if update % 2 == 0:
            spoil = rng.choice(
                [
                    lambda m: setattr(m.header, "frame_id", "earth"),
                    lambda m: setattr(m.regions[0], "radius", math.nan),
                    lambda m: m.regions.append(m.regions[0]),
                ]
            )
            spoil(message)
        planner.send(message)
        client.spin(0.002)
        if update % 10 == 0:
            handle = planner.ask(regions, time_limit=rng.choice([0.02, 5.0]))
            result = handle.get_result_async()
            client.spin(rng.choice([0, 0.01, 0.1]))
            handle.cancel_goal_async()
            codes.add(client.result(result).result.error_code)
        if update in (299, 999):
            wanted = {region.id for region in regions}
            tour = planner.final_tour(lambda t, ids=wanted: {v.region for v in t.visits} == ids)
            check_message(tour, regions)
            memory.append(resident_megabytes(planner.process.pid))
    assert codes == {PlanTour.Result.NONE, PlanTour.Result.CANCELED}
    assert planner.trigger("replan").success
    assert memory[1] - memory[0] < 15, memory
    print("resident MB after 300 and 1000 updates:", memory)
