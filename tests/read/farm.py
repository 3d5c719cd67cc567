"""A farm of known size that the tests save in every format, and a way to read it."""

import json

import geopandas as gpd
import pytest
from pyproj import Transformer
from shapely import box

from arp_core.options import Options
from arp_core.read import read_job
from arp_core.support.errors import FieldrouteError
from arp_core.support.monitor import Monitor

LON, LAT = 9.5, 55.7
NAMES = ["Mühlacker 3/4", "Søndre"]
SHAPES = [box(-200, -50, 0, 50) - box(-110, -10, -90, 10), box(20, -50, 200, 50)]
AREAS = [19600, 18000]


def frame(shapes=SHAPES, crs=4326, lon=LON, lat=LAT, **columns):
    """The shapes are in true metres east and north of `lon`, `lat`."""
    columns = columns or ({"name": NAMES} if shapes is SHAPES else {})
    local = f"+proj=tmerc +lon_0={lon} +lat_0={lat} +datum=WGS84"
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=local).to_crs(crs)


def saved(path, shapes=SHAPES, crs=4326, **more):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame(shapes, crs, **more).to_file(path)
    return path


def lonlat(x, y):
    local = f"+proj=tmerc +lon_0={LON} +lat_0={LAT} +datum=WGS84"
    return Transformer.from_crs(local, 4326, always_xy=True).transform(x, y)


def geojson(path, *geometries):
    features = [{"type": "Feature", "properties": {}, "geometry": geometry} for geometry in geometries]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


class Heard(Monitor):
    def __init__(self):
        super().__init__()
        self.warnings, self.notes = [], []

    def warn(self, message):
        self.warnings.append(message)

    def note(self, message):
        self.notes.append(message)


def read(source, **options):
    """The job, and its warnings as one text."""
    heard = Heard()
    return read_job(source, Options(**{"width": 6, "radius": 6} | options), heard), "\n".join(heard.warnings)


def refusal(source, **options):
    with pytest.raises(FieldrouteError) as caught:
        read(source, **options)
    return str(caught.value)


def ab_line(field):
    """Where the machine's centre runs on the field's first AB line, if it has one."""
    return next((each.line.offset_curve(-each.offset_m) for each in field.ab_lines), None)


def areas(job):
    return [field.shape.area for field in job.fields]


def assert_is_the_farm(job, names=NAMES):
    assert areas(job) == pytest.approx(AREAS, abs=0.5)
    assert [len(field.shape.interiors) for field in job.fields] == [1, 0]
    assert [field.name for field in job.fields] == names
