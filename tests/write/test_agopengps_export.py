import math
from itertools import groupby, pairwise

import numpy as np
import pytest
import shapely
from drawn_farms import planned
from read.farm import Heard, read
from shapely import LineString, Point, Polygon, box
from write.agopengps_program import AgOpenGpsField, miss_m, numbers_in, steered
from write.sample_plan import AWKWARD_NAMES

from arp_core import plan_routes
from arp_core.export import export_plan, write_plan
from arp_core.store.saved_plan import load_plan


def exported(path, folder, machine=None):
    """The plan's fields as AgOpenGPS opens them, by name, and what the export said."""
    heard, crs = Heard(), load_plan(path).job.local_crs
    files = export_plan(path, "agopengps", folder, machine, monitor=heard)
    fields = [AgOpenGpsField(file.parent, crs) for file in files if file.name == "Field.txt"]
    return {field.name: field for field in fields}, heard


def misses(plan, fields):
    """Of the straight pieces of work, and of the curved ones."""
    found = {True: [], False: []}
    for each in plan.job.fields:
        field = fields[each.name]
        tracks = field.tracks()
        for piece in (piece for piece in plan.tracks if piece.field == each.number):
            is_straight = len(piece.line.simplify(0.01).coords) == 2
            found[is_straight].append(miss_m(field, tracks, piece, plan.job.options.width))
    return found[True], found[False]


def metres(rows):
    return np.hypot(*np.diff(rows[:, :2], axis=0).T)


@pytest.fixture(scope="module")
def farm(example, tmp_path_factory):
    return exported(example.path, tmp_path_factory.mktemp("Fields"))


def test_the_example_farm_is_steered_on_the_planned_lines(example, farm):
    straight, curved = misses(example.plan, farm[0])
    assert len(straight) > 100
    assert len(curved) > 10
    assert max(straight) <= 0.15
    assert max(curved) <= 0.5
    assert "width to 6 m" in farm[1].notes[0]
    assert not farm[1].warnings


def test_a_reset_of_the_nudge_changes_nothing_and_loops_are_closed(farm):
    tracks = [track for field in farm[0].values() for track in field.tracks()]
    assert {track.nudge for track in tracks} == {0}
    loops = [track for track in tracks if len(track.curve) and math.dist(*track.curve[[0, -1], :2]) < 3]
    assert 32 in {track.mode for track in loops}  # The others are passes that start with the way onto them.


def test_one_line_serves_a_set_of_parallel_tracks(tmp_path):
    plan = planned(box(0, 0, 204, 300))
    write_plan(plan, tmp_path / "p.gpkg")
    (line,) = (track for track in exported(tmp_path / "p.gpkg", tmp_path)[0]["F1"].tracks() if track.mode == 2)
    assert numbers_in(line.name) == {track.number for track in plan.tracks if track.kind == "track"}
    assert len(numbers_in(line.name)) > 20


@pytest.mark.parametrize(("width", "radius"), [(24, 8), (2.5, 7), (0.5, 0.3)])
def test_other_machines_are_steered_on_the_planned_lines(tmp_path, width, radius):
    shape = Polygon([(0, 0), (22, 0), (25, 9), (12, 10), (10, 19), (-2, 16)]) - Point(6, 6).buffer(0.7)
    size = max(width, radius)
    plan = planned(shapely.transform(shape, lambda points: points * size), width=width, radius=radius)
    write_plan(plan, tmp_path / "p.gpkg")
    straight, curved = misses(plan, exported(tmp_path / "p.gpkg", tmp_path)[0])
    assert max(straight) <= 0.15
    assert max(curved) <= 0.5


def test_recorded_paths_are_the_route_in_each_field(example, farm):
    for each in example.plan.job.fields:
        field, own = farm[0][each.name], [row for row in example.plan.day.route if row.field == each.number]
        names = sorted(path.name for path in field.folder.glob("*.rec"))
        visits = [field.recorded(name) for name in names]
        stays = groupby(example.plan.day.route, lambda row: (row.tour, row.field))
        assert len(visits) == sum(number == each.number for (_, number), _ in stays)
        assert np.array_equal(field.recorded("RecPath.txt"), visits[0])

        driven_m = sum(metres(rows).sum() for rows in visits)
        worked_m = sum(metres(rows) @ rows[:-1, 4] for rows in visits)
        seconds = sum((metres(rows) / rows[:-1, 3] * 3.6).sum() for rows in visits)
        assert driven_m == pytest.approx(sum(row.line.length for row in own), rel=0.001)
        assert worked_m == pytest.approx(sum(row.line.length for row in own if row.track), rel=0.001)
        assert seconds == pytest.approx(sum(row.end_s - row.start_s for row in own), rel=0.01)

        route = field.on_plane(shapely.MultiLineString([row.line for row in own]))
        assert shapely.distance(shapely.points(np.vstack(visits)[::7, :2]), route).max() < 0.01
        first = min(own, key=lambda row: row.start_s)
        assert math.dist(visits[0][0, :2], field.on_plane(first.line).coords[0]) < 0.01


def test_a_recorded_path_is_split_where_the_machine_reverses(tmp_path, plan, plan_file):
    fields, heard = exported(plan_file, tmp_path)
    assert "cannot reverse" in heard.warnings[0]
    field = fields["=1+1"]
    names = sorted(path.name for path in field.folder.glob("*.rec"))
    assert names == [f"Visit 1 part {part}, tour 2, Axial-Flow.rec" for part in (1, 2)]
    before, after = map(field.recorded, names)
    (backwards,) = (row.line for row in plan.day.route if row.reversing and row.field == 2)
    assert shapely.hausdorff_distance(LineString([before[-1, :2], after[0, :2]]), field.on_plane(backwards)) < 0.005


def test_an_earlier_exports_paths_go_and_the_drivers_stay(tmp_path, plan_file):
    folder = exported(plan_file, tmp_path)[0]["=1+1"].folder
    stale, drivers = folder / "Visit 7, tour 9, Lexion.rec", folder / "Round the pond.rec"
    stale.touch()
    drivers.touch()
    exported(plan_file, tmp_path)
    assert (stale.exists(), drivers.exists()) == (False, True)


def test_boundary_and_headland(tmp_path, plan, plan_file):
    fields, _ = exported(plan_file, tmp_path)
    assert list(fields) == list(AWKWARD_NAMES)
    assert [field.folder.name for field in fields.values()] == ["_script_", "=1+1", "_x", "Mühlacker 3_4"]
    field, lines = fields["../x"], fields["../x"].lines("Boundary.txt")
    outer, hole = (field.points(lines)[:, :2] for drive_through in lines if drive_through == "False")
    assert shapely.hausdorff_distance(Polygon(outer, [hole]), field.on_plane(plan.fields[2].field.shape)) < 0.005
    assert Polygon(outer).exterior.is_ccw
    assert not Polygon(hole).exterior.is_ccw
    assert max(math.dist(*pair) for pair in pairwise(outer)) < 2
    lines = field.lines("Headland.txt")
    assert Polygon(field.points(lines)[:, :2]).area == pytest.approx(36 * 76, rel=0.005)
    assert len(field.points(lines))


@pytest.mark.parametrize("width", [6, 9])
def test_a_field_that_came_from_agopengps_is_steered_where_it_was(tmp_path, width):
    """Its stored line is the edge of a pass, whatever the tool's width."""
    write_plan(planned(box(0, 0, 150, 200), angle=20), tmp_path / "first.gpkg")
    theirs = exported(tmp_path / "first.gpkg", tmp_path / "theirs")[0]["F1"]
    stored = max(theirs.tracks(), key=lambda track: len(numbers_in(track.name)))
    plan_routes(theirs.folder, width=width, radius=6).write(tmp_path / "second.gpkg")
    plan = load_plan(tmp_path / "second.gpkg")
    theirs = AgOpenGpsField(theirs.folder, plan.job.local_crs)
    lines = [theirs.on_plane(track.line) for track in plan.tracks if track.kind == "track"]
    assert len(lines) > 10
    assert max(line.centroid.distance(steered(stored, width, line.coords[0])) for line in lines) < 0.02


def test_a_real_field_comes_back_with_its_own_curves(shared, tmp_path):
    plan_routes(shared / "data/agopengps", width=6, radius=6).write(tmp_path / "p.gpkg")
    (field,) = exported(tmp_path / "p.gpkg", tmp_path / "Fields")[0].values()
    (before,), (after,) = (read(folder)[0].fields for folder in (shared / "data/agopengps", field.folder))
    assert round(after.shape.area / 1e4, 2) == 3.99
    kept = [track for track in field.tracks() if not track.visible]
    assert [track.name for track in kept] == [line.name for line in before.guidance]
    for track, line in zip(kept, before.guidance, strict=True):
        assert shapely.hausdorff_distance(LineString(track.curve[:, :2]), field.on_plane(line.line)) < 0.02
    assert len(kept) == 3
