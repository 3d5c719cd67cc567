import json
import math
import sqlite3
import struct
from contextlib import closing

import pytest
import shapely
from read.farm import AREAS, NAMES, SHAPES, areas, assert_is_the_farm, frame, geojson, read, refusal, saved
from shapely import LineString, MultiPolygon, Point, Polygon, box


def test_upper_case_extensions(tmp_path):
    saved(tmp_path / "f.shp", crs=25832)
    for part in list(tmp_path.iterdir()):
        part.rename(part.with_name(part.name.upper() if part.suffix != ".prj" else "f.Prj"))
    assert_is_the_farm(read(tmp_path / "F.SHP")[0])


def test_missing_index_is_rebuilt_elsewhere(tmp_path):
    path = saved(tmp_path / "f.shp")
    path.with_suffix(".shx").unlink()
    assert_is_the_farm(read(path)[0])
    assert not path.with_suffix(".shx").exists()


def test_missing_table_costs_only_the_names(tmp_path):
    saved(tmp_path / "f.shp").with_suffix(".dbf").unlink()
    job, warnings = read(tmp_path / "f.shp")
    assert_is_the_farm(job, ["Field 1", "Field 2"])
    assert ".dbf" in warnings


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Mühlacker", "Große Wiese"]),
        ("cp1252", ["Søndre", "Kær"]),
        ("cp1250", ["Łąka", "Pole za stodołą"]),
        ("cp1251", ["Голяма нива", "Ливада"]),
        ("cp850", ["Mühlacker", "Höhe"]),
        ("utf-8", NAMES),
    ],
)
def test_code_pages(tmp_path, encoding, names, stated):
    frame(name=names).to_file(tmp_path / "f.shp", encoding=encoding)
    if not stated:
        (tmp_path / "f.cpg").unlink()
    job, warnings = read(tmp_path / "f.shp")
    assert_is_the_farm(job, names)
    assert ("--encoding" in warnings) == (not stated and encoding != "utf-8")


def test_a_code_page_that_cannot_be_guessed_can_be_named(tmp_path):
    frame(name=["Χωράφι", "Λόφος"]).to_file(tmp_path / "f.shp", encoding="cp1253")
    (tmp_path / "f.cpg").unlink()
    job, warnings = read(tmp_path / "f.shp", encoding="cp1253")
    assert_is_the_farm(job, ["Χωράφι", "Λόφος"])
    assert not warnings
    assert "--encoding klingon" in refusal(tmp_path / "f.shp", encoding="klingon")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_geojson_in_other_encodings(tmp_path, encoding):
    (tmp_path / "f.geojson").write_text(frame().to_json(ensure_ascii=False), encoding=encoding)
    assert_is_the_farm(read(tmp_path / "f.geojson")[0])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("cp1252", ["Søndre", "Åkern"]), ("cp1251", ["Нива", "North"]), ("cp1257", ["Didžioji pieva", "Ąžuolynė"])],
)
def test_a_few_accents_among_many_coordinates(tmp_path, encoding, names):
    dense = frame(shapely.segmentize(SHAPES, 0.05), name=names)
    (tmp_path / "f.geojson").write_text(dense.to_json(ensure_ascii=False), encoding=encoding)
    job, warnings = read(tmp_path / "f.geojson")
    assert_is_the_farm(job, names)
    assert f"was read as {encoding}" in warnings


def test_a_named_code_page_does_not_garble_a_file_in_unicode(tmp_path):
    (tmp_path / "f.geojson").write_text(frame().to_json(ensure_ascii=False), encoding="utf-8")
    assert_is_the_farm(read(tmp_path / "f.geojson", encoding="cp1253")[0])


@pytest.mark.parametrize("name", ["f.shp", "f.gpkg", "f.geojson"])
def test_heights_and_empty_and_repeated_rows(tmp_path, name):
    first, second = shapely.force_3d(SHAPES, 120)
    shapes, names = [None, first, Polygon(), first.reverse(), second], ["a", NAMES[0], "b", "again", NAMES[1]]
    job, warnings = read(saved(tmp_path / name, shapes, name=names))
    assert_is_the_farm(job)
    assert not job.fields[0].shape.has_z
    assert "row 1, row 3" in warnings
    assert "again (row 4)" in warnings


def test_curved_geometry(tmp_path):
    path = tmp_path / "f.gpkg"
    frame([box(0, 0, 1, 1)], 25832).to_file(path, spatial_index=False)
    x, y, radius = 500_000, 6_170_000, 200
    circle = struct.pack("<BII6d", 1, 8, 3, x - radius, y, x + radius, y, x - radius, y)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE f SET geom = ?", [b"GP\0\1" + struct.pack("<iBII", 25832, 1, 10, 1) + circle])
        database.execute("UPDATE gpkg_geometry_columns SET geometry_type_name = 'CURVEPOLYGON'")
    assert areas(read(path)[0]) == pytest.approx([math.pi * (radius / 0.9996) ** 2], rel=1e-4)


def test_boundaries_saved_as_closed_lines(tmp_path):
    job, warnings = read(saved(tmp_path / "f.shp", [shape.boundary for shape in SHAPES], name=NAMES))
    assert_is_the_farm(job)
    assert "closed lines" in warnings


def test_a_driven_boundary_may_stop_short_but_an_open_line_is_no_field(tmp_path):
    corners = [(0, 0), (100, 0), (100, 100), (0, 100)]
    assert areas(read(frame([LineString([*corners, (0, 2)])]))[0]) == pytest.approx([10000], abs=0.5)
    assert "open lines" in refusal(frame([LineString(corners)]))


def test_unclosed_and_collapsed_rings(tmp_path):
    ring = list(frame().geometry[1].exterior.coords)
    polygons = ({"type": "Polygon", "coordinates": [each]} for each in (ring[:-1], ring[:2], [ring[0]] * 4))
    assert areas(read(geojson(tmp_path / "f.geojson", *polygons))[0]) == pytest.approx(AREAS[1:], abs=0.5)


def test_invalid_multipart_and_mixed_shapes():
    bow_tie = Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
    mixed = shapely.GeometryCollection([MultiPolygon([box(200, 0, 210, 10), box(300, 0, 400, 100)]), Point(0, 0)])
    job, warnings = read(frame([bow_tie, mixed, box(500, 0, 500.1, 0.1)], name=["Bow", "Two", "Tiny"]))
    assert areas(job) == pytest.approx([2500, 2500, 10000, 100, 0.01], rel=1e-3)
    assert [field.name for field in job.fields][2:] == ["Two (part 1)", "Two (part 2)", "Tiny"]
    assert [field.number for field in job.fields] == [1, 2, 3, 4, 5]
    assert "Bow (self-intersection)" in warnings


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        (2227, -121.5, 37.5),  # US survey feet
        (3857, 25, 65),
        (32632, 12, 55),  # the edge of its zone
        (5513, 17, 49),  # Krovak, whose axes point south and west
        (27700, -1, 52),
        (4807, 2, 47),  # grads from Paris
        ("EPSG:25832+5783", 9, 52),
        (4326, 180, -16.8),
        (3460, 180, -16.8),
        (4326, 0, 0),
    ],
)
def test_true_metres_in_any_crs(tmp_path, crs, lon, lat):
    job, warnings = read(saved(tmp_path / "f.gpkg", crs=crs, lon=lon + 0.0005, lat=lat))
    assert_is_the_farm(job)
    assert job.fields[1].shape.bounds == pytest.approx((20, -50, 200, 50), abs=0.1)
    assert not warnings or (crs == 27700 and "grid is not installed" in warnings)


def test_a_field_cut_at_the_180th_meridian_is_one_field(tmp_path):
    halves = MultiPolygon([box(179.999, -17, 180, -16.999), box(-180, -17, -179.999, -16.999)])
    job, _ = read(geojson(tmp_path / "f.geojson", halves.__geo_interface__))
    assert areas(job) == pytest.approx([213 * 110.67], rel=1e-3)


def test_no_crs_is_refused_until_it_is_given(tmp_path):
    path = saved(tmp_path / "f.shp", crs=25832)
    path.with_suffix(".prj").unlink()
    assert all(word in refusal(path) for word in ("f.shp", "no coordinate system", ".prj", "--crs", "(531"))
    assert_is_the_farm(read(path, crs="EPSG:25832")[0])
    assert "--crs nonsense" in refusal(path, crs="nonsense")
    assert "nowhere on Earth" in refusal(path, crs="EPSG:4326")


def test_geojson_in_metres_without_a_crs(tmp_path):
    data = json.loads(frame(crs=25832).to_json())
    del data["crs"]
    (tmp_path / "f.geojson").write_text(json.dumps(data))
    assert "--crs" in refusal(tmp_path / "f.geojson")
    assert_is_the_farm(read(tmp_path / "f.geojson", crs=25832)[0])


def test_a_stated_crs_is_kept_and_the_option_is_not_dropped_in_silence(tmp_path):
    job, warnings = read(saved(tmp_path / "f.shp", crs=25832), crs="EPSG:25833")
    assert job.source_crs.to_epsg() == 25832
    assert "--crs is not used" in warnings


def test_degrees_that_claim_to_be_metres():
    assert "look like degrees" in refusal(frame().set_crs(25832, allow_override=True))


def test_a_sliver_is_trimmed_from_the_larger_field():
    job, warnings = read(frame([box(0, 0, 200, 100), box(199.5, 0, 300, 100)]))
    assert areas(job) == pytest.approx([19950, 10050], abs=0.5)
    assert "sliver" in warnings


def test_a_real_overlap_needs_the_option():
    fields = frame([box(0, 0, 200, 100), box(180, 10, 300, 90)], name=["Big", "Small"])
    assert all(word in refusal(fields) for word in ("Big", "Small", "1,600 m²", "--overlaps trim"))
    assert areas(read(fields, overlaps="trim")[0]) == pytest.approx([18400, 9600], abs=0.5)


def test_names_come_from_a_likely_or_a_chosen_column():
    fields = frame(FIELD_NAME=["a", None], lot=[7.0, 8.0])
    assert [field.name for field in read(fields)[0].fields] == ["a", "Field 2"]
    assert [field.name for field in read(fields, name_column="LOT")[0].fields] == ["7", "8"]
    assert "FIELD_NAME, lot" in refusal(fields, name_column="absent")
