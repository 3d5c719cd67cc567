import zipfile

import numpy as np
import pytest
from read.farm import frame, refusal, saved
from shapely import Polygon, box

from arp_core.read import limits

ROOTS = {
    "TASKDATA.XML": "<ISO11783_TaskData>{}</ISO11783_TaskData>",
    "f.kml": "<kml>{}</kml>",
    "f.gml": '<FeatureCollection xmlns:gml="http://www.opengis.net/gml">{}</FeatureCollection>',
}


@pytest.mark.parametrize("name", ROOTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "beside.txt"'])
def test_entities_are_not_expanded(tmp_path, name, encoding, entity):
    (tmp_path / name).write_text(f"<!DOCTYPE x [<!ENTITY e {entity}>]>" + ROOTS[name].format("&e;"), encoding=encoding)
    assert "entities" in refusal(tmp_path / name)


def test_xml_that_is_too_deep_or_too_long(tmp_path):
    (tmp_path / "f.kml").write_text(ROOTS["f.kml"].format("<a>" * 5000 + "</a>" * 5000))
    assert "deep" in refusal(tmp_path / "f.kml")
    (tmp_path / "f.kml").write_text(ROOTS["f.kml"].format("<a/>" * limits.MOST_XML_ELEMENTS))
    assert "elements" in refusal(tmp_path / "f.kml")


@pytest.mark.parametrize(
    "name", ["../f.geojson", "a/../../f.geojson", "..\\f.geojson", "{tmp}/f.geojson", "C:/f.geojson"]
)
def test_no_path_in_a_zip_reaches_outside(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "f.zip", "w") as archive:
        archive.writestr(name.format(tmp=tmp_path), frame().to_json())
    assert "outside the zip" in refusal(tmp_path / "f.zip")
    assert list(tmp_path.iterdir()) == [tmp_path / "f.zip"]


def test_a_zip_is_measured_before_it_is_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "f.zip", "w") as archive:
        archive.writestr("f.shp", b"")
        archive.getinfo("f.shp").file_size = limits.MOST_UNPACKED_BYTES * 2
    assert "unpacked, holds 2,000 MB" in refusal(tmp_path / "f.zip")


def test_a_huge_text_file_is_not_opened(tmp_path):
    with (tmp_path / "f.geojson").open("wb") as file:
        file.write(b'{"type": "FeatureCollection"')
        file.truncate(limits.MOST_TEXT_BYTES + 1_000_000)
    assert "limit is 100 MB" in refusal(tmp_path / "f.geojson")


@pytest.mark.parametrize("name", ["f.shp", "f.gpkg"])
@pytest.mark.parametrize("times", [1.01, 3])
def test_too_many_vertices(tmp_path, name, times):
    turn = np.linspace(0, 2 * np.pi, int(limits.MOST_VERTICES_IN_SHAPE * times), endpoint=False)
    assert "vertices" in refusal(saved(tmp_path / name, [Polygon(500 * np.column_stack([np.cos(turn), np.sin(turn)]))]))


def test_too_many_fields_or_too_far_apart(monkeypatch):
    assert "spread over 600 km" in refusal(frame([box(0, 0, 99, 99), box(0, 600_000, 99, 600_099)]))
    monkeypatch.setattr(limits, "MOST_FIELDS", 1)
    assert "--each-field" in refusal(frame())


def test_too_many_tracks():
    assert "about 10,000 tracks" in refusal(frame([box(0, 0, 1000, 2000)]), width=0.1)
    farm = frame([box(x, 0, x + 900, 900) for x in range(0, 30_000, 1000)])
    assert "limit for one job" in refusal(farm, width=0.2)


def test_a_link_to_a_crs_is_not_followed(tmp_path):
    link = '{"crs": {"type": "link", "properties": {"href": "f.prj"}}, '
    saved(tmp_path / "f.shp", crs=25832)
    (tmp_path / "f.geojson").write_text(link + frame().to_json()[1:])
    assert "states no coordinate system" in refusal(tmp_path / "f.geojson")


def test_points_in_random_order():
    assert "crosses itself" in refusal(frame([Polygon(1000 * np.random.default_rng(0).random((20_000, 2)))]))
