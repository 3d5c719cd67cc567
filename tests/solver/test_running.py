"""Threads, stopping and progress."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest
from solver.cases import assert_keeps_the_rules, farm

from arp_core.solver import conventional, solve
from arp_core.support.errors import FieldrouteError
from arp_core.support.monitor import Monitor


class Recorder(Monitor):
    def __init__(self, stop_after=np.inf):
        super().__init__()
        self.done, self.warnings, self.stop_after = [], [], stop_after

    def progress(self, stage, done):
        self.done.append(done)
        if len(self.done) >= self.stop_after:
            self.stop.set()

    def warn(self, message):
        self.warnings.append(message)


@pytest.mark.parametrize("fleet", [(0.2, 0.15), (np.inf,)])
@pytest.mark.parametrize("counts", [[20, 30], [60] * 8])
def test_the_plan_does_not_depend_on_the_threads(counts, fleet):
    problem = farm(0, counts, fleet, rings=2)
    plans = [solve(problem, seed=-3, threads=threads, effort=0.02) for threads in (1, 2, 5)]
    assert len({(plan.tours, plan.machines) for plan in plans}) == 1


def test_calls_from_several_threads_do_not_disturb_each_other():
    def tours(seed):
        return solve(farm(seed, [25, 20], (0.4,), rings=1), effort=0.05).tours

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(tours, range(8))) == list(map(tours, range(8)))


@pytest.mark.parametrize("algorithm", ["enda", "tabu", "exact"])
def test_progress_rises_to_one(algorithm):
    monitor = Recorder()
    solve(farm(0, [5, 4], (0.6, 0.6)), algorithm=algorithm, monitor=monitor)
    assert len(monitor.done) > 1
    assert (np.diff([0, *monitor.done]) > -1e-9).all()
    assert monitor.done[-1] == 1


@pytest.mark.parametrize("algorithm", ["enda-paper", "ga", "tabu"])
def test_stop_ends_an_endless_search_with_a_sound_plan(algorithm):
    problem, monitor = farm(0, [30, 30], (0.3,), rings=2), Recorder(stop_after=2)
    assert_keeps_the_rules(problem, solve(problem, algorithm=algorithm, effort=1e9, monitor=monitor))
    assert len(monitor.done) == 3


@pytest.mark.parametrize("counts", [[30, 30], [60] * 8])
def test_stop_from_another_thread_ends_enda(counts):
    problem, monitor = farm(0, counts, (0.3, 0.2), rings=2), Monitor()
    with ThreadPoolExecutor(1) as pool:
        search = pool.submit(solve, problem, effort=1e6, monitor=monitor)
        was_running = search in wait([search], timeout=0.3).not_done
        monitor.stop.set()
        assert was_running
        assert_keeps_the_rules(problem, search.result())


@pytest.mark.parametrize("time_limit", [1e-9, 0.2])
def test_a_time_limit_ends_an_endless_search_with_a_sound_plan(time_limit):
    problem = farm(0, [60] * 8, (0.3, 0.2), rings=2)
    assert_keeps_the_rules(problem, solve(problem, time_limit=time_limit, effort=1e6))


def test_a_search_stopped_at_once_still_shortens_the_turns():
    problem, monitor = farm(0, [40]), Monitor()
    monitor.stop.set()
    assert solve(problem, monitor=monitor).non_working_m < conventional(problem).non_working_m


def test_exact_says_when_a_job_is_beyond_it():
    problem, monitor = farm(0, [100] * 5), Recorder()
    solution = solve(problem, algorithm="exact", effort=0.01, monitor=monitor)
    assert "too many for --algorithm exact" in monitor.warnings[0]
    assert not solution.proved_optimal
    assert 0 < solution.lower_bound_m < solution.non_working_m


def test_exact_without_highs_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(FieldrouteError, match="pip install highspy"):
        solve(farm(0, [3]), algorithm="exact")


def test_a_second_process_compiles_nothing(tmp_path):
    solve(farm(0, [3]))
    script = """
import numpy as np
from arp_core import Monitor
from arp_core.support.first_run import compiling
from arp_core.solver import solve
from arp_core.solver.problem_file import dense_problem
monitor = Monitor()
monitor.note = print
with compiling(monitor):
    print(solve(dense_problem(np.ones((9, 9), "f4"), np.ones(4, "i4"), np.full(2, 3), np.zeros(4, "i1"))).non_working_m)
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "6.0\n"
