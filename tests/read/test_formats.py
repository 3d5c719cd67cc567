import shutil
import zipfile

import pytest
from read.farm import NAMES, SHAPES, ab_line, areas, assert_is_the_farm, frame, read, refusal, saved
from shapely import Point

from arp_core.read.layer import Hints
from arp_core.read.survey import survey


def zipped(path, folder, inside=""):
    with zipfile.ZipFile(path, "w") as archive:
        for file in folder.rglob("*"):
            archive.write(file, inside + file.relative_to(folder).as_posix())
    return path


def kml_text(folders=("Fields", "Fields")):
    def ring(line):
        return (
            f"<LinearRing><coordinates>\n{' '.join(f'{x}, {y},0' for x, y in line.coords)}</coordinates></LinearRing>"
        )

    marks = "".join(
        f"<Folder><name>{folder}</name><Placemark><name>{name}</name>"
        '<ExtendedData><Data name="sown"><value>30</value></Data></ExtendedData>'
        f"<MultiGeometry><Polygon><outerBoundaryIs>{ring(shape.exterior)}</outerBoundaryIs>"
        + "".join(f"<innerBoundaryIs>{ring(hole)}</innerBoundaryIs>" for hole in shape.interiors)
        + "</Polygon></MultiGeometry></Placemark></Folder>"
        for folder, name, shape in zip(folders, NAMES, frame().geometry, strict=True)
    )
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'


@pytest.mark.parametrize("name", ["f.shp", "f.gpkg", "f.geojson", "f.gml", "f.gdb", "it's 100% #1!.gpkg"])
@pytest.mark.parametrize("crs", [4326, 25832, 3035])
def test_formats_that_gdal_writes(tmp_path, name, crs):
    frame(crs=crs).to_file(
        tmp_path / f"made{name[name.rindex('.') :]}", driver="OpenFileGDB" if "gdb" in name else None
    )
    path = next(tmp_path.glob(f"made*{name[-3:]}"))
    path = path if name.startswith("f.") else path.rename(tmp_path / name)
    before = sorted(tmp_path.rglob("*"))
    job, warnings = read(path)
    assert_is_the_farm(job)
    assert job.source_crs.to_epsg() == crs
    assert not warnings
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geoparquet(tmp_path, encoding):
    frame(crs=25832).to_parquet(tmp_path / "f.parquet", geometry_encoding=encoding, write_covering_bbox=True)
    assert_is_the_farm(read(tmp_path / "f.parquet")[0])


def test_plain_parquet_is_refused(tmp_path):
    frame().drop(columns="geometry").to_parquet(tmp_path / "f.parquet")
    assert "GeoParquet" in refusal(tmp_path / "f.parquet")


def test_geodataframe_and_geoseries():
    job, _ = read(frame(crs=3857, name=NAMES, sown=[1, None]))
    assert_is_the_farm(job)
    assert [field.attributes["sown"] for field in job.fields] == [1, None]
    assert_is_the_farm(read(frame().geometry)[0], ["Field 1", "Field 2"])


def test_kml_keeps_its_columns_and_joins_its_folders(tmp_path):
    (tmp_path / "f.kml").write_text(kml_text(("North", "South")), encoding="utf-8")
    job, _ = read(tmp_path / "f.kml", angle="sown")
    assert_is_the_farm(job)
    assert job.fields[0].bearing_deg == pytest.approx(30, abs=0.01)
    assert areas(read(tmp_path / "f.kml", layer="South")[0]) == pytest.approx([18000], abs=0.5)


def test_kmz(tmp_path):
    with zipfile.ZipFile(tmp_path / "f.kmz", "w") as archive:
        archive.writestr("doc.kml", kml_text())
        archive.writestr("files/icon.png", b"")
    assert_is_the_farm(read(tmp_path / "f.kmz")[0])


@pytest.mark.parametrize(("name", "inside"), [("f.zip", ""), ("F.ZIP", "a/b/"), ("download", "a\\")])
def test_zipped_shapefile(tmp_path, name, inside):
    path = zipped(tmp_path / name, saved(tmp_path / "in" / "f.shp", crs=25832).parent, inside)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("__MACOSX/._f.shp", b"junk")
        archive.writestr("about.json", '{"licence": "CC0"}')
    assert_is_the_farm(read(path)[0])


def test_zip_in_a_zip_and_plain_folder(tmp_path):
    (tmp_path / "outer").mkdir()
    zipped(tmp_path / "outer" / "inner.zip", saved(tmp_path / "in" / "f.gpkg").parent)
    assert_is_the_farm(read(zipped(tmp_path / "f.zip", tmp_path / "outer"))[0])
    assert_is_the_farm(read(tmp_path / "in")[0])


def test_several_layers_of_fields_need_the_option(tmp_path):
    path = tmp_path / "f.gpkg"
    frame([Point(0, 0)]).to_file(path, layer="gates")
    frame().to_file(path, layer="2025")
    assert_is_the_farm(read(path)[0])
    frame(SHAPES[:1]).to_file(path, layer="Old")
    assert all(word in refusal(path) for word in ("2025 (2 rows)", "Old (1 row)", "--layer"))
    assert len(read(path, layer="old")[0].fields) == 1
    assert "2025" in refusal(path, layer="absent")


def test_files_of_one_name_in_a_zip_can_be_told_apart(tmp_path):
    saved(tmp_path / "in/a/f.shp")
    saved(tmp_path / "in/b/f.shp", SHAPES[:1])
    path = zipped(tmp_path / "f.zip", tmp_path / "in")
    assert "a/f.shp" in refusal(path)
    assert_is_the_farm(read(path, layer="a/f.shp")[0])


def test_every_part_of_a_shapefile_counts_as_input(tmp_path):
    job, _ = read(saved(tmp_path / "f.shp").with_suffix(".dbf"))
    assert sorted(job.inputs) == sorted(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["f.shp", "f.gpkg", "f.geojson", "f.gml", "f.parquet", "f.zip", "f.kml"])
def test_a_file_cut_short_is_refused_not_half_read(tmp_path, name):
    path = tmp_path / name
    if name == "f.zip":
        zipped(path, saved(tmp_path / "in" / "f.shp").parent)
    elif name == "f.kml":
        path.write_text(kml_text(), encoding="utf-8")
    else:
        frame().to_parquet(path) if name == "f.parquet" else saved(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 4 // 5])
    assert name in refusal(path)
    assert "again" in refusal(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\x89PNG", "no format"),
        (b'<OGRVRTDataSource><OGRVRTLayer name="f"><SrcDataSource>f.shp</SrcDataSource>', "no format"),
        (b'{"type": "FeatureCollection", "features": []}', "no polygons"),
        (b'{"type": "Point", "coordinates": [9, 55]}', "no polygons, only points"),
    ],
)
def test_what_is_no_file_of_fields(tmp_path, content, cause):
    (tmp_path / "f.geojson").write_bytes(content)
    assert cause in refusal(tmp_path / "f.geojson")


@pytest.mark.parametrize(
    ("name", "layer", "features", "hectares"),
    [
        ("published/sweden.zip", None, 10, 20.3),
        ("published/slovakia-download", None, 100, 334.8),
        ("published/bulgaria.zip", None, 100, 2863.5),
        ("published/california.gdb.zip", None, 100, 305.8),
        ("published/wallonia.gml.zip", "ExistingLandUseObject", 10, 19.8),
        ("published/portugal.gpkg", "Culturas_Aveiro", 100, 19.4),
        ("isoxml/deutz", None, 1, 2.134),
        ("isoxml/farmdok/TASKDATA.XML", None, 1, 6.41),
        ("isoxml/geobird-v3", None, 1, 6.53),
        ("isoxml/geobird-v4", None, 1, 6.53),
    ],
)
def test_published_files(shared, name, layer, features, hectares):
    path = shared / "data" / name
    found = survey(path, Hints(print, layer))
    assert (found.features, found.problems) == (features, [])
    assert found.area_ha == pytest.approx(hectares, abs=0.06)
    job, _ = read(path, layer=layer)
    assert sum(areas(job)) / 1e4 == pytest.approx(found.area_ha, rel=1e-3)
    assert ("geobird" in name) == (ab_line(job.fields[0]) is not None)
    if layer:
        assert layer in refusal(path)


def test_a_geodatabase_under_any_name(tmp_path):
    frame(crs=25832).to_file(tmp_path / "f.gdb", driver="OpenFileGDB")
    assert_is_the_farm(read(zipped(tmp_path / "bare.zip", tmp_path / "f.gdb"))[0])
    assert_is_the_farm(read(shutil.move(tmp_path / "f.gdb", tmp_path / "FIELDS.GDB"))[0])


def test_a_geopackage_with_a_damaged_schema(tmp_path):
    path = saved(tmp_path / "f.gpkg")
    path.write_bytes(path.read_bytes().replace(b"CREATE TABLE gpkg_contents", b"CREATE TA\xaaLE gpkg_contents"))
    assert "damaged" in refusal(path)
