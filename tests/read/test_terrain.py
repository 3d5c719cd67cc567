import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Transformer
from rasterio.transform import from_bounds
from read.farm import LAT, LON, frame, read, refusal

from arp_core.geometry.slopes import heights_at

FARM = f"+proj=tmerc +lon_0={LON} +lat_0={LAT} +datum=WGS84"
IN_FEET = FARM + " +units=ft"


def raster(path, crs="EPSG:25832", driver="GTiff", unit_m=1.0, unit=None, hole=None, east_m=0, slope=0.05, **more):
    """The land rises eastwards from 100 m. West of `hole`, the cells hold -9999."""
    to_map = Transformer.from_crs(FARM, crs or 25832, always_xy=True)
    transform = from_bounds(*to_map.transform_bounds(east_m - 300, -150, east_m + 300, 150), 120, 60)
    columns, rows = np.meshgrid(np.arange(120) + 0.5, np.arange(60) + 0.5)
    x, _ = to_map.transform(transform.c + columns * transform.a, transform.f + rows * transform.e, direction="INVERSE")
    heights = np.where(x < (-np.inf if hole is None else hole), -9999, (100 + slope * x) / unit_m)
    about = {"width": 120, "height": 60, "count": 1, "dtype": "float32", "crs": crs, "transform": transform}
    with rasterio.open(path, "w", driver=driver, **about, **more) as file:
        file.write(heights.astype("float32"), 1)
        if unit:
            file.units = (unit,)
    return path


def assert_rises_eastwards(job):
    for field in job.fields:
        points = shapely.get_coordinates(field.shape.exterior) @ (1, 1j)
        assert heights_at(field.terrain, points) == pytest.approx(100 + 0.05 * points.real, abs=0.02)


@pytest.mark.parametrize(
    ("name", "about"),
    [("a.tif", {}), ("a.tif", {"crs": "EPSG:4326"}), ("a.tif", {"crs": "EPSG:3857"}), ("a.asc", {"driver": "AAIGrid"})],
)
def test_any_format_in_its_own_crs(tmp_path, name, about):
    job, warnings = read(frame(), dem=raster(tmp_path / name, **about))
    assert_rises_eastwards(job)
    assert not warnings
    assert {path.name for path in job.inputs} == {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("about", "options", "words"),
    [
        ({"unit": "ft"}, {}, "states its heights in feet"),
        ({"crs": "EPSG:25832+6360"}, {}, "states its heights in feet"),
        ({"crs": IN_FEET}, {}, "--dem-unit metres"),
        ({}, {"dem_unit": "feet"}, ""),
    ],
)
def test_feet_become_metres(tmp_path, about, options, words):
    job, warnings = read(frame(), dem=raster(tmp_path / "a.tif", unit_m=0.3048, **about), **options)
    assert_rises_eastwards(job)
    assert words in warnings
    assert bool(words) == bool(warnings)


def test_slopes_too_steep_to_farm_may_be_feet(tmp_path):
    assert "--dem-unit feet" in read(frame(), dem=raster(tmp_path / "a.tif", slope=0.12, unit_m=0.3048))[1]


@pytest.mark.parametrize("more", [{"nodata": -9999}, {}], ids=["marked", "unmarked"])
def test_missing_heights_are_told_for_each_field(tmp_path, more):
    job, warnings = read(frame(), dem=raster(tmp_path / "a.tif", hole=110, **more))
    assert [field.terrain is None for field in job.fields] == [True, False]
    assert "no heights for Mühlacker 3/4, so it is taken as flat" in warnings
    assert any(f"no heights for {share}% of Søndre" in warnings for share in range(48, 56))


def test_what_cannot_give_heights_is_refused(tmp_path):
    assert "no heights for any of the fields" in refusal(frame(), dem=raster(tmp_path / "far.tif", east_m=5000))
    assert "--crs" in refusal(frame(), dem=raster(tmp_path / "bare.tif", crs=None))
    assert_rises_eastwards(read(frame(crs=25832), dem=tmp_path / "bare.tif", crs="EPSG:25832")[0])
    (tmp_path / "text.tif").write_text("no raster")
    assert "text.tif cannot be read as a raster" in refusal(frame(), dem=tmp_path / "text.tif")
    assert "does not exist" in refusal(frame(), dem=tmp_path / "absent.tif")
    assert "--dem" in refusal(frame(), track_shape="contour")


def test_a_virtual_raster_is_followed_to_files_alone(tmp_path):
    with rasterio.open(raster(tmp_path / "tile.tif")) as tile:
        place = ", ".join(map(repr, tile.transform.to_gdal()))
    for name in ("tile.tif", "absent.tif"):
        (tmp_path / f"{name}.vrt").write_text(
            f'<VRTDataset rasterXSize="120" rasterYSize="60"><SRS>EPSG:25832</SRS><GeoTransform>{place}</GeoTransform>'
            f'<VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename relativeToVRT="1">{name}'
            "</SourceFilename><SourceBand>1</SourceBand></SimpleSource></VRTRasterBand></VRTDataset>"
        )
    assert_rises_eastwards(read(frame(), dem=tmp_path / "tile.tif.vrt")[0])
    assert "absent.tif" in refusal(frame(), dem=tmp_path / "absent.tif.vrt")
    (tmp_path / "mem.vrt").write_text((tmp_path / "tile.tif.vrt").read_text().replace(">tile.tif", ">/vsimem/tile.tif"))
    assert "refers to /vsimem/tile.tif" in refusal(frame(), dem=tmp_path / "mem.vrt")
