"""A plan's tracks are edited in its GeoPackage, and routed again: each is worked as drawn, or named."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from drawn_farms import job_of
from shapely import LineString, box
from shapely.affinity import scale, translate
from shapely.ops import substring

from arp_core.export import write_plan
from arp_core.plan import lay_out_job, plan_job, replan_job
from arp_core.resume import resumed
from arp_core.store.saved_plan import load_plan
from arp_core.support.monitor import Monitor

FARM = [box(0, 0, 110, 200), box(130, 0, 200, 120)]


def part(line, first, last):
    return substring(line, first, last, normalized=True)


EDITS = {
    "moved": lambda line: [translate(line, 1.5, 0)],
    "shortened": lambda line: [part(line, 0, 0.6)],
    "split": lambda line: [part(line, 0, 0.5), part(line, 0.5, 1)],
    "with a gap": lambda line: [part(line, 0, 0.4), part(line, 0.6, 1)],
    "bent": lambda line: [LineString([line.coords[0], translate(line.centroid, 2, 0), line.coords[-1]])],
}


@pytest.fixture(scope="module", params=[(plan_job, "harvest"), (lay_out_job, "sow")], ids=["routed", "tracks alone"])
def former(request):
    make, operation = request.param
    return make(job_of(*FARM, operation=operation, angle=0), Monitor())


def routed(path, after=None):
    return replan_job(*resumed(load_plan(path), {}, after, (), Monitor()), Monitor())


def edited(plan, path, number, lines):
    """As QGIS leaves it: the halves of a split line both keep its number."""
    write_plan(plan, path)
    tracks = gpd.read_file(path, layer="tracks")
    new = pd.concat([tracks[tracks.track == number]] * len(lines) or [tracks[:0]])
    new = new.set_geometry(list(gpd.GeoSeries(lines, crs=plan.job.local_crs).to_crs(tracks.crs)), crs=tracks.crs)
    pd.concat([tracks[tracks.track != number], new], ignore_index=True).to_file(path, layer="tracks")
    return path


def a_track(plan):
    return [each for each in plan.tracks if (each.field, each.kind) == (1, "track")][4]


def worked(plan):
    return shapely.MultiLineString([row.line for row in plan.day.route if row.track])


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_track_is_worked_as_drawn(former, tmp_path, edit):
    track = a_track(former)
    lines = EDITS[edit](track.line)
    again = routed(edited(former, tmp_path / "plan.gpkg", track.number, lines))
    others = [each.line for each in former.tracks if each.kind == "track" and each is not track]
    assert (shapely.MultiLineString(lines + others) - worked(again).buffer(0.1)).length < 0.1
    assert len({each.number for each in again.tracks}) == len(again.tracks)
    assert not worked(again).dwithin(track.line.centroid, 1) or edit in ("shortened", "split")


def test_a_line_that_cannot_be_driven_as_drawn_is_named(former, tmp_path):
    track = a_track(former)
    again = routed(edited(former, tmp_path / "plan.gpkg", track.number, [scale(track.line, 1, 1.5)]))
    assert any(f"track {track.number}" in each and "cut short" in each for each in again.warnings)
    assert again.totals.coverage == pytest.approx(former.totals.coverage, abs=0.005)


def test_a_field_without_its_outermost_pass_is_still_worked_and_can_be_planned_again(former, tmp_path):
    passes = [each for each in former.tracks if (each.field, each.kind) == (1, "headland")]
    outermost = max(passes, key=lambda each: each.line.length)
    again = routed(edited(former, tmp_path / "plan.gpkg", outermost.number, []))
    assert again.totals.working_m == pytest.approx(former.totals.working_m - outermost.line.length, rel=0.02)
    write_plan(again, tmp_path / "again.gpkg")
    assert routed(tmp_path / "again.gpkg", after=30).totals.coverage == pytest.approx(again.totals.coverage, abs=0.005)
