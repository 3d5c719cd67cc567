"""A user's program from the time of commit 341d9cd, with every name that was released then. It is never changed.

Run it as `python program.py EXAMPLES FOLDER`.
"""

import json
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
from shapely import LineString, box

from arp_core import FieldrouteError, Monitor, Result, __version__, plan_batch, plan_routes, solve_problem
from arp_core.solver import conventional, load_problem, save_problem, solve

EXAMPLES, OUT = map(Path, sys.argv[1:])
TOTALS = {
    *("fields", "skipped", "tracks", "tours", "area_ha", "coverage", "working_m", "non_working_m", "total_m"),
    *("conventional_non_working_m", "saving", "duration_s"),
}
SOLVED = {"non_working_m", "tours", "machines", "seconds", "proved_optimal", "lower_bound_m"}
FORMATS = ("geojson", "isoxml", "isoxml-v3", "shapefile", "kml", "gpx", "agopengps", "waypoints", "html", "png")


class Log(Monitor):
    def __init__(self):
        super().__init__()
        self.shares, self.texts = [], []

    def progress(self, stage, done):
        self.shares.append(done)

    def warn(self, message):
        self.texts.append(message)

    def note(self, message):
        self.texts.append(message)


def saved(name, *shapes, **columns):
    frame = gpd.GeoDataFrame(columns, geometry=list(shapes), crs=25832)
    frame.set_geometry(frame.translate(500_000, 6_200_000)).to_file(OUT / f"{name}.gpkg", layer=name)
    return OUT / f"{name}.gpkg"


def flags(options):
    for name, value in options.items():
        flag = "--yield" if name == "crop_yield" else "--" + name.replace("_", "-")
        yield flag if value is True else f"{flag}={value}"


def fieldroute(*words):
    command = [sys.executable, "-m", "arp_core", *map(str, words), "--json", "--progress", "none"]
    return json.loads(subprocess.check_output(command))


FIELDS = saved("fields", box(0, 0, 120, 100), box(140, 0, 240, 100), label=["West", "East"])
READING = {"layer": "fields", "crs": "EPSG:25832", "overlaps": "trim", "name_column": "label", "encoding": "utf-8"}
LAYOUT = READING | {
    **{"width": "30ft", "radius": 6, "clearance": 4, "reverse": True, "headland_passes": 2, "headland_work": "last"},
    **{"angle": 90, "ab_lines": saved("lines", LineString([(50, 20), (50, 80)])), "threads": 1},
    **{"obstacles": saved("poles", box(60, 50, 60, 50).centroid), "obstacle_buffer": 0.5},
}
SEARCH = {"algorithm": "enda", "seed": 1, "time_limit": 0.2, "threads": 1}
EVERY = LAYOUT | SEARCH
EVERY |= {
    "depot": saved("yard", box(130, -40, 130, -40).centroid),
    "entrances": saved("gates", box(60, 0, 60, 0).centroid),
    "roads": saved("roads", LineString([(-50, -5), (300, -5)])),
    **{"capacity": "9,7", "crop_yield": 8, "trips": 5, "objective": "time", "unload_time": 120},
    **{"work_speed": 9, "turn_speed": 5, "road_speed": 25},
}

log = Log()
result = plan_routes(FIELDS, monitor=log, **EVERY)
assert isinstance(result, Result)
assert result.totals.keys() >= TOTALS
assert result.totals["coverage"] > 0.9
assert log.shares[-1] == 1
assert set(result.warnings) <= set(log.texts)
result.write(OUT / "a.gpkg", OUT / "a.geojson", OUT / "a.png", OUT / "a.html")

log.stop.set()
assert plan_routes(gpd.read_file(FIELDS), width=9, radius=6, machines=EXAMPLES / "machines.csv", monitor=log).totals
counts = plan_batch([FIELDS], OUT / "api", width=9, radius=6, each_field=True, jobs=1, scheduler=None, monitor=Log())
assert counts.keys() >= {"jobs", "planned", "unchanged", "failed", "area_ha", "working_m", "non_working_m", "summary"}
assert counts["planned"] == 2
try:
    plan_routes(FIELDS, width=0, radius=6)
    raise SystemExit("a width of 0 was taken")
except FieldrouteError as error:
    refusal = str(error)
assert "width" in refusal

PROBLEM = OUT / "b.npz"
totals = fieldroute("plan", FIELDS, "-o", OUT / "b.gpkg", "--save-problem", PROBLEM, *flags(EVERY))
assert totals.keys() >= TOTALS
assert fieldroute("tracks", FIELDS, "--output", OUT / "c.gpkg", *flags(LAYOUT))["tracks"]
assert fieldroute("batch", FIELDS, "-o", OUT / "cli", "--each-field", "--jobs", 1, *flags(EVERY))["planned"] == 2
assert fieldroute("inspect", FIELDS, *flags(READING))["features"] == 2
assert fieldroute("solve", PROBLEM, *flags(SEARCH)).keys() >= SOLVED
for format in FORMATS:
    assert fieldroute("export", OUT / "b.gpkg", "--format", format, "-o", OUT / format, "--machine", 1)["files"]
assert __version__ in subprocess.check_output([sys.executable, "-m", "arp_core", "--version"], text=True)

for algorithm in ("enda-paper", "ga", "tabu", "exact"):
    assert solve_problem(PROBLEM, **SEARCH | {"algorithm": algorithm}, monitor=Log()).keys() >= SOLVED
problem = load_problem(PROBLEM)
save_problem(problem, OUT / "again.npz")
best = solve(problem, objective="distance", effort=1.0, monitor=Log(), **SEARCH)
assert len(best.tours) == len(best.machines)
assert best.non_working_m <= conventional(problem).non_working_m
print("worked")
