"""Fields as AgOpenGPS stores them. Its lines are the edges of passes."""

import shutil

import pytest
import shapely
from read.farm import LAT, LON, ab_line, areas, read, refusal

BOUNDARY = "$Boundary\nFalse\n4\n0,0,0\n200,0,0\n200,100,0\n0,100,0\nFalse\n4\n90,40,0\n90,60,0\n110,60,0\n110,40,0\n"
TWOL = "AB\n0\n{1},10\n{1},90\n0\n2\n{0}\n0\nTrue\n1.5\n"


def track(heading=0, nudge=0, visible=True):
    return f"$TrackLines\nAB 0°\n{heading}\n30,10\n30,90\n{nudge}\n2\n{visible}\n0\n"


def folder_of(parent, name="Home field", **files):
    about = f"2026-April-02 09:10:11 AM\n$FieldDir\nx\n$Offsets\n0,0\nConvergence\n0\nStartFix\n{LAT},{LON}\n"
    (parent / name).mkdir()
    for stem, text in ({"Field": about, "Boundary": BOUNDARY} | files).items():
        (parent / name / f"{stem}.txt").write_text(text, encoding="utf-8", newline="\r\n")
    return parent / name


def east_of_the_boundary(field):
    return ab_line(field).centroid.x - field.shape.bounds[0]


def test_a_folder_its_file_its_parent_or_a_zip(tmp_path):
    (tmp_path / "Fields").mkdir()
    folder = folder_of(tmp_path / "Fields")
    packed = shutil.make_archive(tmp_path / "packed", "zip", tmp_path / "Fields")
    for source in (folder, folder / "Field.txt", folder / "Boundary.txt", folder.parent, packed):
        job, _ = read(source)
        assert areas(job) == [pytest.approx(19600, abs=1)]
        assert job.fields[0].name == "Home field"


@pytest.mark.parametrize(
    ("files", "width", "east"),
    [
        ({"TrackLines": track()}, 6, 33),
        ({"TrackLines": track()}, 24, 42),
        ({"TrackLines": track(nudge=-0.4)}, 6, 32.6),
        ({"TrackLines": track(heading=3.14159265)}, 6, 27),
        ({"ABLines": "AB 0,0,30,10\n"}, 6, 33),
        ({"TrackLines": f"$TwolTracks\n{TWOL.format(False, 80)}{TWOL.format(True, 30)}"}, 6, 33),
    ],
)
def test_the_pass_lies_half_a_width_and_the_nudge_to_the_right(tmp_path, files, width, east):
    (field,) = read(folder_of(tmp_path, **files), width=width)[0].fields
    assert east_of_the_boundary(field) == pytest.approx(east, abs=0.01)


def test_a_hidden_line_is_kept_and_not_followed(tmp_path):
    (field,) = read(folder_of(tmp_path, TrackLines=track(visible=False)))[0].fields
    assert (ab_line(field), [line.name for line in field.guidance]) == (None, ["AB 0°"])


def test_a_file_cut_short(tmp_path):
    assert "Boundary.txt is damaged" in refusal(folder_of(tmp_path, Boundary=BOUNDARY[:-22]))


def test_a_real_field(shared):
    job, warnings = read(shared / "data/agopengps")
    assert areas(job) == [pytest.approx(39900, abs=50)]
    assert [(len(each.line.coords) > 100, each.offset_m) for each in job.fields[0].guidance] == [(True, 3)] * 3
    assert (len(job.fields[0].ab_lines), warnings) == (3, "")


def test_a_pivots_circles_lie_half_a_width_from_its_centre_less_the_nudge(tmp_path):
    pivot = "$TrackLines\nPivot\n0\n100,50\n0,0\n0.5\n64\nTrue\n0\n"
    (field,) = read(folder_of(tmp_path, TrackLines=pivot))[0].fields
    (given,) = field.ab_lines
    centre = given.line.centroid
    assert centre.x - field.shape.bounds[0] == pytest.approx(100, abs=0.01)
    assert not shapely.is_ccw(given.line)
    assert (centre.distance(given.line) - given.offset_m) % 6 == pytest.approx(2.5, abs=0.01)


def test_a_boundary_to_drive_through_is_passable(tmp_path):
    grass = "True\n4\n10,10,0\n30,10,0\n30,20,0\n10,20,0\n"
    job, warnings = read(folder_of(tmp_path, Boundary=BOUNDARY + grass))
    assert (areas(job), warnings) == ([pytest.approx(19600, abs=1)], "")
    assert job.fields[0].passable.area == pytest.approx(200, abs=0.1)
