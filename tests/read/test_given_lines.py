import pytest
from read.farm import frame, read, refusal, saved
from shapely import LineString, box

from arp_core.options import Options
from arp_core.support.errors import FieldrouteError

WEST, EAST, BOTH, NOWHERE = ([(-180, 30), (-20, 30)], [(40, 0), (180, 0)], [(-80, -30), (80, -30)], [(0, 90), (50, 90)])


def lines(tmp_path, *drawn, **columns):
    return saved(tmp_path / "lines.gpkg", [LineString(each) for each in drawn], 25832, **columns)


def test_tracks_keep_their_numbers_and_kinds(tmp_path):
    path = lines(tmp_path, WEST, EAST, EAST, WEST, Track=[7, 7, None, 3], KIND=["Headland", None, "track", "turn"])
    west, east = read(frame(), tracks=path)[0].fields
    assert [(each.number, each.kind) for each in west.given] == [(7, "headland")]
    assert [(each.number, each.kind, each.name) for each in east.given] == [
        (8, "track", "track 7"),
        (9, "track", "line 3"),
    ]


def test_a_line_through_two_fields_is_shared_and_one_in_none_is_named(tmp_path):
    job, warnings = read(frame(), tracks=lines(tmp_path, BOTH, NOWHERE, name=["long", "<stray>"]))
    assert [round(field.given[0].line.length) for field in job.fields] == [80, 60]
    assert "lying in no field: line 2 (<stray>)" in warnings


@pytest.mark.parametrize("name", ["tracks", "rows"])
def test_lines_that_miss_every_field_are_refused(tmp_path, name):
    assert "No line of lines.gpkg lies in a field" in refusal(frame(), **{name: lines(tmp_path, NOWHERE)})


def test_passable_ground_stays_part_of_its_field(tmp_path):
    job, _ = read(frame(), passable=saved(tmp_path / "grass.shp", [box(-50, -5, 60, 5)], 3857))
    assert [field.passable.area for field in job.fields] == pytest.approx([500, 400], abs=0.1)
    assert [field.shape.area for field in job.fields] == pytest.approx([19600, 18000], abs=0.5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tracks": "a", "rows": "b"}, "--tracks settles where the lines lie, so --rows"),
        ({"rows": "a", "track_shape": "rings"}, "--track-shape rings has nothing to shape"),
        ({"angle": 10, "track_shape": "curved"}, "--angle asks for straight tracks"),
        ({"rows": "a", "headland_work": "first"}, "only the alleys"),
        ({"tramlines": 24, "operation": "harvest"}, "--operation sow"),
        ({"tramlines": 21.5}, "The nearest is 24"),
        ({"tramlines": 24, "headland_passes": 2}, "pass 3"),
    ],
)
def test_options_that_clash(options, words):
    with pytest.raises(FieldrouteError, match=words):
        Options(width=6, radius=6, **options)


def test_lines_far_closer_than_the_width_are_refused_with_the_way_out(tmp_path):
    drilled = lines(tmp_path, *([(x, -45), (x, 45)] for x in range(24, 200, 4)))
    told = refusal(frame(), tracks=drilled, width=24, operation="spray")
    assert "lie 4 m apart in Søndre, and the machine is 24 m wide" in told
    assert "--tramlines 24" in told
    assert len(read(frame(), tracks=drilled, width=4.5)[0].fields[1].given) == 44
