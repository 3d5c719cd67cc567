import math

import pytest
from read.farm import AREAS, LAT, LON, SHAPES, ab_line, areas, frame, geojson, lonlat, read, refusal, saved
from shapely import LineString, MultiLineString, Point, box


def test_obstacles_of_every_kind_are_cut_out(tmp_path):
    far = box(90_000, 0, 90_010, 10)
    shapes = [box(-60, -10, -40, 10), Point(-20, 0), LineString([(100, -60), (100, 60)]), far]
    job, _ = read(frame(), obstacles=saved(tmp_path / "o.gpkg", shapes, 3857), obstacle_buffer=2)
    assert areas(job) == pytest.approx([19200 - 4 * math.pi, 9800, 7800], abs=0.5)
    assert [field.name for field in job.fields][1:] == ["Søndre (part 1)", "Søndre (part 2)"]
    assert len(job.obstacles) == 3
    assert tmp_path / "o.gpkg" in job.inputs


def test_obstacles_that_cover_everything(tmp_path):
    assert "cover every field" in refusal(frame(), obstacles=saved(tmp_path / "o.gpkg", [box(-300, -99, 300, 99)]))


def test_entrances_and_roads_each_in_their_own_crs(tmp_path):
    job, warnings = read(
        frame(),
        entrances=saved(tmp_path / "e.shp", [Point(-200, 5), Point(900, 0)], 25832),
        roads=saved(tmp_path / "r.gpkg", [MultiLineString([[(0, 60), (50, 60)], [(50, 60), (50, 500)]])], 3035),
    )
    assert [point.coords[0] for point in job.entrances] == [pytest.approx((-200, 5), abs=0.1)]
    assert [road.line.length for road in job.roads] == pytest.approx([50, 440], abs=0.01)
    assert "Left out 1 of the entrances" in warnings


def test_one_geopackage_can_hold_them_all(tmp_path):
    path = tmp_path / "farm.gpkg"
    layers = {"fields": SHAPES, "Entrances": [Point(20, 0)], "depot": [Point(0, 99)], "obstacles": [Point(99, 0)]}
    for name, shapes in layers.items():
        frame(shapes).to_file(path, layer=name)
    job, _ = read(path, entrances=path, depot=path, obstacles=path)
    assert job.depot.coords[0] == pytest.approx((0, 99), abs=0.1)
    assert len(job.entrances) == len(job.obstacles) == 1


@pytest.mark.parametrize(("option", "needs"), [("entrances", "points"), ("roads", "lines"), ("ab_lines", "lines")])
def test_the_wrong_kind_of_file(tmp_path, option, needs):
    assert f"needs {needs}" in refusal(frame(), **{option: saved(tmp_path / "f.gpkg")})
    assert "does not exist" in refusal(frame(), **{option: tmp_path / "absent.gpkg"})


@pytest.mark.parametrize("option", ["obstacles", "entrances", "roads", "ab_lines"])
def test_an_empty_layer_is_only_a_warning(tmp_path, option):
    job, warnings = read(frame(), **{option: geojson(tmp_path / "none.geojson")})
    assert areas(job) == pytest.approx(AREAS, abs=0.5)
    assert "has no effect" in warnings


def test_depot_as_numbers_or_a_file(tmp_path):
    for depot in (lonlat(300, 400), saved(tmp_path / "d.shp", [Point(300, 400)], 25832)):
        assert read(frame(), depot=depot)[0].depot.coords[0] == pytest.approx((300, 400), abs=0.1)
    assert "holds 2" in refusal(frame(), depot=saved(tmp_path / "two.gpkg", [Point(0, 0), Point(9, 9)]))


def test_a_depot_with_latitude_first_or_far_away():
    assert f"--depot {LON},{LAT}" in refusal(frame(), depot=(LAT, LON))
    assert "latitude first" in refusal(frame(lon=45.0, lat=45.6), depot=(45.6, 45.0))
    assert "km from the fields" in refusal(frame(), depot=(-70, 40))


def test_angle_is_from_true_north_at_each_field():
    job, _ = read(frame([box(-50_000, 0, -49_900, 100), box(49_900, 0, 50_000, 100)]), angle=90)
    convergence = math.degrees(49_950 / 6_392_750 * math.tan(math.radians(LAT)))
    assert [field.bearing_deg for field in job.fields] == pytest.approx([90 + convergence, 90 - convergence], abs=0.01)


def test_angle_from_a_column():
    job, _ = read(frame(Sown=["12,5", None]), angle="sown")
    assert [field.bearing_deg for field in job.fields] == [pytest.approx(12.5, abs=0.01), None]
    assert "'east'" in refusal(frame(sown=["east", "1"]), angle="sown")
    assert "no such column" in refusal(frame(), angle="sown")


def test_ab_lines_go_to_the_fields_that_they_run_in(tmp_path):
    def directions(*lines):
        job, warnings = read(frame(), ab_lines=saved(tmp_path / "ab.geojson", map(LineString, lines), 25832))
        return [ab_line(field) and round(ab_line(field).length) for field in job.fields], warnings

    assert directions([(-150, 30), (25, 30)]) == ([175, None], "")
    assert directions([(-150, 30), (150, 30)]) == ([300, 300], "")
    assert directions([(205, -40), (205, 40)]) == ([None, 80], "")
    assert directions([(30, 0), (90, 0)], [(100, -45), (100, 45)])[0] == [None, 90]
    assert directions([(30, 0), (90, 20), (150, 0)]) == ([None, 126], "")
    assert "No AB line" in directions([(0, 120), (50, 120)])[1]


def test_tonnes_become_metres():
    job, _ = read(frame(), capacity=(9, 6), crop_yield=7.5)
    assert [machine.capacity_m for machine in job.machines] == pytest.approx([2000, 4000 / 3])
    assert "leave out --yield" in refusal(frame(), capacity=9000, crop_yield=7.5)


def test_yields_by_field_fill_a_machine_with_the_same_tonnes():
    job, _ = read(frame(t_ha=[5, 10]), capacity=9, crop_yield="t_ha")
    metres = [job.machines[0].capacity_m / field.load_factor for field in job.fields]
    assert metres == pytest.approx([3000, 1500])
    assert areas(job) == pytest.approx(AREAS, abs=0.5)
    assert "Field 2 has no yield" in refusal(frame(t_ha=[5, None]), capacity=9, crop_yield="t_ha")
