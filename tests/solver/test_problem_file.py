from dataclasses import replace

import numpy as np
import pytest
from solver.cases import farm, link

from arp_core.solver import load_problem, problem_file, save_problem, solve
from arp_core.support.errors import FieldrouteError


def sound(**changes):
    arrays = {"cost": np.ones((5, 5)), "length": np.ones(2), "capacity": np.array([np.inf]), "field": np.zeros(2, int)}
    return {name: array for name, array in (arrays | changes).items() if array is not None}


def cost_with(value, *places):
    cost = np.ones((5, 5))
    for place in places:
        cost[place] = value
    return cost


def test_a_saved_problem_has_the_same_costs_and_optimum(tmp_path):
    problem = farm(0, [4, 3], (0.5, 0.3), forbidden=0.1)
    save_problem(problem, tmp_path / "farm.npz")
    assert [path.name for path in tmp_path.iterdir()] == ["farm.npz"]
    with np.load(tmp_path / "farm.npz") as file:
        assert np.allclose(file["cost"], [[link(problem, a, b) for b in range(15)] for a in range(15)])
        assert (file["cost"] == file["cost"].T).all()
        assert file["version"] == 1
        assert file["capacity"].sum() > 2 * problem.length.sum()
    assert solve(load_problem(tmp_path / "farm.npz")).non_working_m == pytest.approx(solve(problem).non_working_m)


def test_limited_trips_become_that_many_tours_in_metres(tmp_path):
    problem = farm(0, [4, 3], (1.0, 0.6), trips=2)
    save_problem(replace(problem, load=2 * problem.length), tmp_path / "farm.npz")
    assert load_problem(tmp_path / "farm.npz").capacity == pytest.approx(problem.capacity.repeat(2) / 2)


def test_a_file_without_a_version_is_version_one(tmp_path):
    np.savez_compressed(tmp_path / "old.npz", **sound())
    assert solve(load_problem(tmp_path / "old.npz")).non_working_m == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost": None}, "no array `cost`"),
        ({"cost": np.ones((4, 4))}, r"`cost` has the shape \(4, 4\), but 2 tracks need \(5, 5\)"),
        ({"length": np.ones((2, 1))}, "`length` must list one number"),
        ({"field": np.zeros(3)}, "`field` has the shape"),
        ({"capacity": np.zeros(0)}, "`capacity` must list one number"),
        ({"capacity": np.float64(5)}, "`capacity` must list one number"),
        ({"cost": cost_with(np.nan, (1, 3))}, "`cost` holds NaN"),
        ({"capacity": np.array([np.nan])}, "`capacity` holds NaN"),
        ({"cost": cost_with(-1, (1, 3), (3, 1))}, "`cost` holds a negative"),
        ({"length": np.array([1, np.inf])}, "`length` holds inf"),
        ({"cost": cost_with(2, (1, 3))}, r"not symmetric: \[1, 3\] is 2"),
        ({"cost": cost_with(np.inf, np.s_[4, :3], np.s_[:3, 4])}, "track 2 is unreachable"),
        ({"length": np.array([{}, {}])}, "pickled objects"),
        ({"length": np.array(["1", "2"])}, "real numbers"),
        ({"cost": np.ones((5, 5), complex)}, "real numbers"),
        ({"version": 2}, "format version 2.*newer Fieldroute"),
        ({"version": np.ones(2)}, "`version` must be one number"),
    ],
)
def test_a_malformed_file_is_refused(tmp_path, changes, message):
    np.savez(tmp_path / "bad.npz", **sound(**changes))
    with pytest.raises(FieldrouteError, match=f"bad.npz.*{message}"):
        load_problem(tmp_path / "bad.npz")


def test_damage_anywhere_in_a_file_is_refused_or_harmless(tmp_path):
    path = tmp_path / "bad.npz"
    np.savez_compressed(path, **sound())
    whole, refused = path.read_bytes(), 0
    for place in range(len(whole)):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            try:
                assert len(load_problem(path).length) == 2
            except FieldrouteError:
                refused += 1
    assert refused > len(whole)


def test_a_missing_file_and_an_impossible_path_are_named(tmp_path):
    with pytest.raises(FieldrouteError, match=r"none\.npz does not exist"):
        load_problem(tmp_path / "none.npz")
    (tmp_path / "file").touch()
    with pytest.raises(FieldrouteError, match=r"Cannot write .*farm\.npz"):
        save_problem(farm(0, [2]), tmp_path / "file" / "farm.npz")


def test_a_job_too_large_for_a_dense_matrix_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(problem_file, "MOST_TRACKS", 5)
    with pytest.raises(FieldrouteError, match="at most 5 tracks"):
        save_problem(farm(0, [6]), tmp_path / "farm.npz")
    assert not list(tmp_path.iterdir())
