"""A layout that is read back from a plan can be routed again, and its tracks keep their lines and numbers."""

from dataclasses import replace

import pytest
import shapely
from drawn_farms import planned
from shapely import Polygon, box

from arp_core.export import write_plan
from arp_core.plan import route_layouts
from arp_core.store.saved_plan import load_plan
from arp_core.support.monitor import Monitor

FARM = [Polygon([(0, 0), (190, 10), (170, 150), (90, 110), (10, 140)]) - box(60, 60, 62, 62), box(220, 0, 320, 120)]


def by_its_entrances(plan):
    return replace(plan.job, entrances=tuple(each.point for each in plan.entrances))


def read_back(plan, folder):
    write_plan(plan, folder / "plan.gpkg")
    return load_plan(folder / "plan.gpkg")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"capacity": (2500, 1500)},
        {"reverse": True, "headland_work": "last"},
        {"headland_work": "none"},
        {"radius": 0},
    ],
    ids=str,
)
def test_a_saved_layout_is_whole_and_is_routed_again(tmp_path, settings):
    first = planned(*FARM, **settings)
    saved = read_back(first, tmp_path)
    for before, after in zip(first.fields, saved.fields, strict=True):
        assert (before.layout.crop ^ after.layout.crop).area < 0.01
        lanes = zip(before.layout.lanes, after.layout.lanes, strict=True)
        assert max(shapely.hausdorff_distance(a.line, b.line) for a, b in lanes) < 1e-4
    again = route_layouts(by_its_entrances(saved), [each.layout for each in saved.fields], Monitor()).plan
    lanes = shapely.union_all([lane.line.buffer(0.01) for each in first.fields for lane in each.layout.lanes])
    # What is worked on the way goes with the route, and has the last numbers.
    assert sum(each.line.length for each in again.tracks[len(first.tracks) :]) < 20
    for before, after in zip(first.tracks, again.tracks[: len(first.tracks)], strict=True):
        assert (before.number, before.field, before.kind) == (after.number, after.field, after.kind)
        own = before.line if before.kind == "track" else before.line & lanes
        assert (own - after.line.buffer(0.05)).length < (0.01 if before.kind == "track" else 0.25 * own.length)
    assert again.totals.coverage == pytest.approx(first.totals.coverage, abs=0.001)
    assert again.totals.non_working_m < 1.15 * first.totals.non_working_m


def test_numbers_last_when_tracks_are_taken_out(tmp_path):
    saved = read_back(planned(*FARM, headland_work="last"), tmp_path)
    layouts = [
        replace(
            each.layout, tracks=tuple(one for one in each.layout.tracks if one.kind == "headland" or one.number % 3)
        )
        for each in saved.fields
    ]
    kept = {track.number: track for layout in layouts for track in layout.tracks}
    again = route_layouts(by_its_entrances(saved), layouts, Monitor()).plan
    worked = {row.track: row.line for row in again.day.route if row.track}
    assert worked.keys() == kept.keys() < {track.number for track in saved.tracks}
    for number, track in kept.items():
        assert (track.line - worked[number].buffer(0.02)).length <= 0.1 * track.line.length * track.is_pass
