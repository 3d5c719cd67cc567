"""A terminal steers in WGS 84, so an export from an older datum needs that datum's grid."""

import os
import re
import struct

import numpy as np
import pytest
from cli.command import started
from pyproj import Transformer
from read.farm import frame
from shapely import box

import arp_core
from arp_core.export import export_plan

PLACES = {31467: (9.2, 50.5), 27200: (175.3, -37.8), 27700: (-1.5, 52.5), 29193: (-47.5, -21.5), 26714: (-98.5, 39.5)}


def planned(folder, crs, lon, lat):
    frame([box(0, 0, 100, 80)], crs, lon, lat).to_file(folder / "field.gpkg")
    arp_core.plan_routes(folder / "field.gpkg", width=12, radius=6).write(folder / "plan.gpkg")
    return folder / "plan.gpkg"


def exported(plan, format, out, *more):
    """In a process of its own, whose PROJ has only the grids beside the plan."""
    own = os.environ | {"PROJ_USER_WRITABLE_DIRECTORY": str(plan.parent), "PROJ_NETWORK": "OFF"}
    with started("export", plan, "--format", format, "-o", out, *more, env=own) as process:
        told = process.communicate(timeout=120)[1]
    return process.returncode, told


@pytest.mark.parametrize("crs", PLACES)
def test_without_the_grid_nothing_goes_to_a_terminal(tmp_path, crs):
    status, told = exported(planned(tmp_path, crs, *PLACES[crs]), "isoxml", tmp_path / "stick")
    assert (status, (tmp_path / "stick").exists()) == (2, False)
    assert f".tif from https://cdn.proj.org into {tmp_path}" in told
    assert "--accept-datum-error" in told


def test_the_error_is_accepted_or_the_grid_supplied(tmp_path):
    plan = planned(tmp_path, 31467, *PLACES[31467])
    status, told = exported(plan, "agopengps", tmp_path / "fields", "--accept-datum-error")
    assert (status, "may be up to" in told) == (0, True)

    (tmp_path / "BETA2007.gsb").write_bytes(grid_of_no_shift())
    assert exported(plan, "geojson", tmp_path / "a.geojson") == exported(plan, "isoxml", tmp_path / "stick") == (0, "")
    corner = frame([box(0, 0, 100, 80)], 31467, *PLACES[31467]).get_coordinates().values[0]
    on_bessel = Transformer.from_crs(31467, 4314, always_xy=True).transform(*corner)
    text = (tmp_path / "stick/TASKDATA/TASKDATA.XML").read_text()
    places = np.array(re.findall(r'C="([\d.]+)" D="([\d.]+)"', text), float)[:, ::-1]
    assert np.abs(places - on_bessel).max(axis=1).min() < 1e-7


def grid_of_no_shift():
    """In the format NTv2, over Germany. Its longitudes count westwards, in seconds."""

    def records(**values):
        forms = {
            int: lambda v: struct.pack("<i4x", v),
            float: struct.Struct("<d").pack,
            str: lambda v: v.encode().ljust(8),
        }
        return b"".join(name.encode().ljust(8) + forms[type(value)](value) for name, value in values.items())

    axes = dict.fromkeys(("MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T"), 6378137.0)
    head = records(
        NUM_OREC=11, NUM_SREC=11, NUM_FILE=1, GS_TYPE="SECONDS", VERSION="2", SYSTEM_F="", SYSTEM_T="", **axes
    )
    head += records(SUB_NAME="ALL", PARENT="NONE", CREATED="", UPDATED="", S_LAT=162000.0, N_LAT=198000.0)
    head += records(E_LONG=-54000.0, W_LONG=-18000.0, LAT_INC=18000.0, LONG_INC=18000.0, GS_COUNT=9)
    return head + bytes(16 * 9) + records(END=0.0)


@pytest.mark.parametrize(("crs", "place"), [(25832, (9.2, 50.5)), (26914, (-98.5, 39.5))])
def test_etrs89_and_nad83_count_as_wgs84(tmp_path, crs, place):
    assert export_plan(planned(tmp_path, crs, *place), "isoxml", tmp_path / "stick")[0].is_file()
