from itertools import pairwise

import numpy as np
import pytest
from drawn_farms import job_of, planned, rows
from shapely import Polygon, box

from arp_core.plan import plan_with_problem
from arp_core.solver import solve
from arp_core.support.monitor import Monitor

FARM = [Polygon([(0, 0), (200, 0), (160, 110), (0, 110)]), box(0, 110, 100, 200), box(260, 20, 380, 120)]


@pytest.mark.parametrize("settings", [{}, {"reverse": True}, {"capacity": (2500, 1500), "depot": (230, -40)}])
def test_the_solver_pays_for_the_lines_that_are_drawn(settings):
    plan, problem = plan_with_problem(job_of(*FARM, headland_work="none", objective="distance", **settings), Monitor())
    assert plan.totals.non_working_m == pytest.approx(solve(problem).non_working_m, abs=1e-3)
    assert plan.totals.working_m == pytest.approx(problem.length.sum())


def test_a_saved_problem_has_each_track_of_a_harvest_though_the_search_takes_the_opening_whole():
    plan, problem = plan_with_problem(job_of(*FARM), Monitor())
    assert problem.length == pytest.approx([track.line.length for track in plan.tracks])


def test_the_plan_beats_driving_track_after_track():
    totals = planned(*FARM, objective="distance").totals
    assert totals.saving == pytest.approx(1 - totals.non_working_m / totals.conventional_non_working_m)
    assert totals.saving > 0.15


def test_a_pass_is_split_where_the_machine_fills_up():
    plan = planned(box(0, 0, 200, 200), capacity=(500,))
    assert max(tour.working_m for tour in plan.day.tours) <= 500
    assert plan.totals.coverage > 0.99


@pytest.mark.parametrize(("work", "earlier", "later"), [("first", "headland", "track"), ("last", "track", "headland")])
def test_machines_wait_for_each_other_between_headland_and_tracks(work, earlier, later):
    plan = planned(box(0, 0, 200, 200), capacity=(1500, 1500, 1500), headland_work=work)
    assert len({tour.machine for tour in plan.day.tours}) == 3
    assert max(row.end_s for row in rows(plan, earlier)) <= min(row.start_s for row in rows(plan, later))


def test_times_follow_from_the_speeds_and_the_unloading():
    plan = planned(*FARM, capacity=(4000,), work_speed=3.6, turn_speed=7.2, road_speed=36, unload_time=77)
    speeds = {"track": 1, "headland": 1, "turn": 2, "transfer": 2, "road": 10}
    assert {row.kind for row in plan.day.route} == set(speeds)
    for row, after in pairwise(plan.day.route):
        assert row.end_s - row.start_s == pytest.approx(row.line.length / speeds[row.kind])
        assert after.start_s - row.end_s == pytest.approx(77 * (after.tour != row.tour))


def test_the_time_objective_finishes_sooner_with_two_machines():
    by_distance, by_time = (
        planned(*FARM, capacity=(np.inf, np.inf), objective=aim).totals for aim in ("distance", "time")
    )
    assert by_time.duration_s < 0.65 * by_distance.duration_s


def test_threads_do_not_change_the_plan():
    assert planned(*FARM, threads=1).day.route == planned(*FARM, threads=3).day.route


def test_a_fleet_with_little_to_spare_does_the_job_in_the_trips_allowed():
    share_m = 1.02 * planned(*FARM).totals.working_m / 3
    assert planned(*FARM, capacity=(share_m,) * 3, trips=1).totals.tours == 3


def test_progress_only_rises_and_a_stopped_search_still_gives_a_whole_plan():
    class Recorder(Monitor):
        def progress(self, stage, done):
            shares.append(done)

    shares, monitor = [], Recorder()
    monitor.stop.set()
    plan, _ = plan_with_problem(job_of(*FARM), monitor)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert plan.totals.coverage > 0.98
