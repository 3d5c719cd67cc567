"""What the printed maps hold, before anything draws them."""

import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from write.sample_plan import sample_plan, work_of

from arp_core.cli import main
from arp_core.export import write_plan
from arp_core.maps.pages import pages_of
from arp_core.maps.pages.lettering import width_mm
from arp_core.maps.pages.tables import page_tables
from arp_core.model import Day, Position, Track, with_tracks
from arp_core.store.saved_plan import load_plan
from arp_core.support.map_keys import MARKS
from arp_core.support.paper import LINE_MM, PAPERS, TEXT_MM

A4 = PAPERS["a4"]
RELEASED = Path(__file__).parents[1] / "released" / "plan-1.gpkg"


def numbers_on(page):
    return {int(tag.text.lstrip("H")): tag for tag in page.drawing.tags if tag.key in ("number", "first")}


def listed_in(text):
    return [int(number) for number in re.findall(r"(\d+)[←-↙]", text)]


def text_of(page):
    return "\n".join(step.text for step in page.steps)


def assert_nothing_collides(page):
    outlines = [tag.outline for tag in page.drawing.tags]
    marks = [shapely.Point(at.x, at.y).buffer((at.size_mm or MARKS[at.key].size) / 2) for at in page.drawing.marks]
    tree = shapely.STRtree(outlines + marks)
    assert [(a, b) for a, b in tree.query(outlines, "intersects").T.tolist() if a != b] == []
    assert shapely.contains(page.drawing.frame.paper, outlines).all()


def dense_plan(count):
    """One square field of so many tracks, each driven after its neighbour."""
    plan, side = sample_plan(("Big", "Wet")), 6 * count
    field = replace(plan.fields[0].field, shape=shapely.box(0, 0, side, side))
    lines = [shapely.LineString([(6 * k + 3, 9), (6 * k + 3, side - 9)][:: (-1) ** k]) for k in range(count)]
    tracks = [Track(k, 1, "track", line) for k, line in enumerate(lines, 1)]
    row = work_of(plan)[1]
    route = [replace(row, seq=k, track=k, line=line, start_s=k, end_s=k + 1) for k, line in enumerate(lines, 1)]
    outcome = replace(plan.fields[0], layout=replace(plan.fields[0].layout, field=field))
    return replace(plan, fields=with_tracks([outcome], tracks), day=replace(plan.day, route=tuple(route)))


@pytest.fixture(scope="module")
def pages(example):
    return pages_of(example.plan, A4)


def sheets_of(capsys, path, *more):
    out = path.with_name("pages.gpkg")
    assert main(["pages", str(path), "-o", str(out), *more]) == 0
    return gpd.read_file(out, layer="pages"), capsys.readouterr().err


def test_each_machine_has_a_page_for_each_field_with_its_tracks_in_order(example, pages):
    work = {}
    for row in sorted(work_of(example.plan), key=lambda row: row.machine):
        work.setdefault((row.machine, row.field), []).append(row.track)
    assert [page.label for page in pages] == ["Overview", *(f"Map {k + 1}" for k in range(len(work)))]
    for page, ((machine, field), tracks) in zip(pages[1:], work.items(), strict=True):
        job = example.plan.job
        assert page.title == f"{job.fields[field - 1].name} · {job.machines[machine - 1].name}"
        assert listed_in(text_of(page)) == tracks
        assert sorted(numbers_on(page)) == sorted(tracks)
        assert tracks[0] in [int(tag.text.lstrip("H")) for tag in page.drawing.tags if tag.key == "first"]
        assert {"entrance", "start", "arrow"} <= {mark.key for mark in page.drawing.marks}
    assert sum(text_of(page).count("unload") for page in pages[1:]) == len(example.plan.day.tours)


@pytest.mark.parametrize("paper", PAPERS)
def test_no_number_collides_with_another_or_a_mark(example, paper):
    for page in pages_of(example.plan, PAPERS[paper]):
        assert_nothing_collides(page)


def test_a_number_points_along_its_own_line_or_has_a_leader_to_it(example, pages):
    driven = {row.track: row.line for row in work_of(example.plan)}
    for page in pages[1:]:
        leaders = [line.geometry for line in page.drawing.lines if line.key == "leader"]
        for number, tag in numbers_on(page).items():
            line, corners = page.drawing.frame.to_paper(driven[number]), shapely.points(tag.outline.exterior.coords)
            if len(corners) == 6:
                assert line.distance(corners[2]) < 0.05
                assert line.project(corners[2]) > line.project(shapely.Point(tag.x, tag.y))
            else:
                [leader] = [each for each in leaders if each.dwithin(tag.outline, 0.01)]
                assert line.distance(shapely.Point(leader.coords[0])) < 0.05


def test_a_dense_field_is_thinned_and_its_parts_have_every_number():
    _, whole, *parts = pages_of(dense_plan(250), A4)
    assert sorted(numbers_on(whole)) == [1, *range(5, 251, 5)]
    assert (
        whole.steps[0].text
        == "One track in 5 is numbered here, and drawn bold. The other numbers are on maps 1A to 1D."
    )
    assert set().union(*map(numbers_on, parts)) == set(range(1, 251))
    for page in (whole, *parts):
        assert_nothing_collides(page)
    assert len(pages_of(dense_plan(250), PAPERS["a3"])) == 2


def test_crowded_numbers_get_a_close_up_and_any_without_room_is_owned_up_to():
    plan = dense_plan(150)
    stubs = [shapely.LineString([(400, 400 + 6 * k), (420, 400 + 6 * k)]) for k in range(30)]
    heap = [shapely.LineString([(100, 100), (100, 100.1)])] * 3
    tracks = [Track(k, 1, "track", line) for k, line in enumerate(stubs + heap, 1)]
    _, whole, *parts = pages_of(replace(plan, fields=with_tracks(plan.fields, tracks), day=Day()), A4)
    assert len(numbers_on(whole)) < 31
    assert set().union(*map(numbers_on, (whole, *parts))) == set(range(1, 32))
    assert whole.steps[0].text == "The other numbers are on map 1A. No room for the numbers 32-33."


def test_a_long_order_of_work_runs_on_to_further_sheets():
    plan = dense_plan(1200)
    whole = pages_of(plan, A4)[1]
    sheets = page_tables(plan, [whole], A4)[0]
    texts, has_map = ([row[name] for row in sheets.records()] for name in ("steps", "has_map"))
    assert has_map == [True, False, False]
    assert listed_in("".join(texts)) == list(range(1, 1201))
    for text, box in zip(texts, (A4.order, A4.more_order, A4.more_order), strict=True):
        assert len(text.splitlines()) * LINE_MM <= box.height + 1e-9
        assert max(width_mm(line, TEXT_MM) for line in text.splitlines()) <= box.width
    assert [text.endswith("Continued on the next page.") for text in texts] == [True, True, False]


def test_a_machine_that_stands_in_the_field_needs_no_way_in(plan):
    route = tuple(replace(row, start_s=0) if row.seq == 2 else row for row in plan.day.route if row.seq > 1)
    job = replace(plan.job, positions=(Position(1, (3, 0, np.pi / 2)),))
    page = pages_of(replace(plan, job=job, day=replace(plan.day, route=route)), A4)[1]
    assert page.steps[0].text == "Tour 1: from where the machine stands"
    assert "position" in {mark.key for mark in page.drawing.marks}


def test_tracks_alone_have_pages_without_a_direction(plan):
    overview, *fields = pages_of(replace(plan, day=Day(), entrances=()), A4)
    assert text_of(overview).splitlines() == [
        "This plan has tracks, but no route.",
        "Mühlacker 3/4 is skipped: too wet & <narrow>",
    ]
    assert [len(numbers_on(page)) for page in fields] == [6, 6, 6]
    assert [page.drawing.marks for page in fields] == [[], [], []]


def test_a_plan_without_work_has_its_overview(tmp_path, capsys):
    plan = sample_plan(("Dry", "Wet"))
    write_plan(replace(plan, fields=plan.fields[1:], day=Day(), entrances=()), tmp_path / "plan.gpkg")
    sheets, _ = sheets_of(capsys, tmp_path / "plan.gpkg")
    assert list(sheets.steps) == ["This plan has no work.\nWet is skipped: too wet & <narrow>"]


def test_a_plan_of_the_first_release_goes_by_its_files_name(tmp_path, capsys):
    sheets, _ = sheets_of(capsys, Path(shutil.copyfile(RELEASED, tmp_path / "Søgård.gpkg")))
    assert (sheets.title + sheets.subtitle).str.contains("Søgård").all()
    assert sorted(listed_in("".join(sheets.steps))) == [track.number for track in load_plan(RELEASED).tracks]


def test_every_sheet_of_an_edited_plan_says_so(plan_file, tmp_path, capsys):
    path = Path(shutil.copyfile(plan_file, tmp_path / "edited.gpkg"))
    assert set(sheets_of(capsys, path)[0].notice) == {""}
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM tracks WHERE track = 3")
    sheets, warnings = sheets_of(capsys, path, "--machine", "Lexion <b>")
    assert list(sheets.title) == ["edited", "<script> · Lexion <b>", "../x · Lexion <b>"]
    assert sheets.notice.str.startswith("The route is out of date").all()
    assert "Track 3 was deleted" in warnings
    assert listed_in(sheets.steps[1]) == [1, 2, 4, 5, 6]
