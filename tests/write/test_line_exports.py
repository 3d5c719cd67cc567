"""Curves, circles, tramlines and passable ground, on their way to a terminal and back."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from drawn_farms import LOCAL, planned
from drawn_lines import guidance, wave
from lxml import etree
from shapely import Point, box
from write.agopengps_program import AgOpenGpsField, miss_m, steered

from arp_core import FieldrouteError, Monitor
from arp_core.export import export_plan, write_plan
from arp_core.model import Field
from arp_core.options import Options
from arp_core.plan import plan_job
from arp_core.read import read_job
from arp_core.store.saved_plan import load_plan

SHAPE = box(-120, -72, 120, 72)


def exported(plan, folder, format, **more):
    write_plan(plan, folder / "plan.gpkg")
    return export_plan(folder / "plan.gpkg", format, folder / format, **more)


def planned_from(path, **options):
    return plan_job(read_job(path, Options(**{"width": 6, "radius": 6} | options), Monitor()), Monitor())


@pytest.fixture(scope="module")
def curved():
    return planned(Field(1, "Bent", SHAPE, ab_lines=guidance(wave(400, 12, 260)), passable=box(-5, -40, 5, 40)))


@pytest.fixture(scope="module")
def circles():
    return planned(Field(1, "Round", Point(7, 9).buffer(100, quad_segs=48)), track_shape="rings")


@pytest.fixture(scope="module")
def sown():
    return planned(Field(1, "Sown", SHAPE), tramlines=24)


def test_agopengps_steers_on_each_curved_track(tmp_path, curved):
    exported(curved, tmp_path, "agopengps")
    field = AgOpenGpsField(tmp_path / "agopengps/Bent", LOCAL)
    stored = field.tracks()
    assert max(miss_m(field, stored, each, 6) for each in curved.tracks[::5] if each.kind == "track") < 0.1
    (again,) = read_job(field.folder, Options(width=6, radius=6), Monitor()).fields
    assert again.passable.area == pytest.approx(800, abs=2)


def test_isoxml_has_a_curve_for_each_curved_track(tmp_path, curved):
    (path,) = exported(curved, tmp_path, "isoxml")
    kinds = {each.get("B"): each.get("C") for each in etree.parse(path).iter("GPN")}
    assert {
        kinds[f"Track {each.number}"] for each in curved.tracks if each.kind == "track" and each.line.length > 50
    } == {"3"}


def test_agopengps_gets_a_pivot_for_circles(tmp_path, circles):
    exported(circles, tmp_path, "agopengps")
    field = AgOpenGpsField(tmp_path / "agopengps/Round", LOCAL)
    (pivot,) = (each for each in field.tracks() if each.mode == 64)
    for track in (each for each in circles.tracks if each.kind == "track" and each.line.length > 100):
        middle = field.on_plane(track.line.interpolate(0.5, normalized=True))
        assert steered(pivot, 6, np.array(middle.coords[0])).distance(middle) < 0.05


def test_an_isoxml_pivot_is_valid_and_gives_the_same_circles(tmp_path, shared, circles):
    (path,) = exported(circles, tmp_path, "isoxml")
    tree = etree.parse(path)
    etree.XMLSchema(file=str(shared / "data/isoxml/xsd/ISO11783_TaskFile_V4-3.xsd")).assertValid(tree)
    for group in tree.xpath("//GGP[GPN/@C != '4']"):
        group.getparent().remove(group)
    tree.write(path)
    radii = [
        sorted(
            round(own.fields[0].field.shape.centroid.distance(each.line.interpolate(0.5, normalized=True)), 1)
            for each in own.tracks
            if each.line.length > 100
        )
        for own in (circles, planned_from(path))
    ]
    assert radii[1] == pytest.approx(radii[0], abs=0.11)


def test_a_sowing_plan_carries_its_tramlines(tmp_path, shared, sown):
    (path,) = exported(sown, tmp_path, "isoxml")
    tree = etree.parse(path)
    etree.XMLSchema(file=str(shared / "data/isoxml/xsd/ISO11783_TaskFile_V4-3.xsd")).assertValid(tree)
    assert tree.xpath("//LSG[@A='3']/@C") == ["24000"] * 5
    assert len(tree.xpath("//GPN[contains(@B, 'tramline')]")) == 5
    assert sum(track.is_tramline for track in load_plan(tmp_path / "plan.gpkg").tracks) == 5
    exported(sown, tmp_path, "shapefile")
    assert gpd.read_file(tmp_path / "shapefile/tramlines.shp").width_m.tolist() == [24] * 5


def test_agopengps_steers_the_sprayer_on_the_tramlines(tmp_path, sown, curved):
    exported(sown, tmp_path, "agopengps", tramlines=True)
    field = AgOpenGpsField(tmp_path / "agopengps/Sown", LOCAL)
    assert max(miss_m(field, field.tracks(), each, 24) for each in sown.tramlines if each.kind == "track") < 0.02
    with pytest.raises(FieldrouteError, match="has no tramlines"):
        exported(curved, tmp_path, "isoxml", tramlines=True)


def test_a_sprayer_is_routed_on_a_sowing_plans_tramlines(tmp_path, sown):
    write_plan(sown, tmp_path / "sown.gpkg")
    plan = planned_from(
        tmp_path / "sown.gpkg", layer="fields", width=24, operation="spray", tracks=tmp_path / "sown.gpkg"
    )
    assert [each.line.length for each in plan.tracks] == pytest.approx(
        [each.line.length for each in sown.tramlines], abs=0.1
    )
    assert plan.totals.coverage > 0.97


def test_tracks_lie_where_agopengps_steers_on_its_own_curve(shared):
    plan = planned_from(shared / "data/agopengps")
    field = AgOpenGpsField(shared / "data/agopengps", plan.job.local_crs)
    (curve,) = (each for each in field.tracks() if each.name in plan.warnings[0])
    misses = []
    for line in (field.on_plane(each.line) for each in plan.tracks if each.kind == "track"):
        points = shapely.line_interpolate_point(line, np.arange(0, line.length, 2))
        misses += list(shapely.distance(points, steered(curve, 6, shapely.get_coordinates(points)[len(points) // 4])))
    assert np.mean(np.array(misses) < 0.15) > 0.88
