import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from arp_core.options import Options
from arp_core.support.errors import FieldrouteError


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [
        ("width", "30ft", 9.144),
        ("width", "30 FT", 9.144),
        ("width", "4,5", 4.5),
        ("width", "450cm", 4.5),
        ("width", np.float32(6), 6.0),
        ("clearance", 0, 0.0),
        ("capacity", "9000, 7km;1000ft", (9000, 7000, 304.8)),
        ("capacity", 9000, (9000,)),
        ("capacity", np.array([1, math.inf]), (1, math.inf)),
        ("angle", "-12.5°", -12.5),
        ("angle", "sown", "sown"),
        ("depot", "-3.5, 50", (-3.5, 50)),
        ("depot", [9, 55], (9, 55)),
        ("depot", "yard 2.gpkg", Path("yard 2.gpkg")),
        ("trips", "2", 2),
        ("headland_work", "LAST", "last"),
        ("crs", 25832, "25832"),
        ("seed", None, 0),
    ],
)
def test_values_as_typed_or_passed(name, given, value):
    assert getattr(Options(**{"width": 6, "radius": 6, name: given}), name) == value


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("width", 0, "--width must be between 0.1 and 200 m, not 0."),
        ("width", 0.001, "not 0.001"),
        ("width", "wide", "such as 6, 4.5m or 30ft"),
        ("width", math.nan, "not nan"),
        ("width", "1e999", "--width"),
        ("width", True, "not True"),
        ("width", None, "--width is required"),
        ("radius", 6000, "--radius must be between"),
        ("clearance", -1, "--clearance"),
        ("capacity", "9000,,7000", "--capacity"),
        ("capacity", "9,000", "thousands separator"),
        ("capacity", (9000, 0), "--capacity must be at least"),
        ("crop_yield", 0, "--yield"),
        ("trips", 1.5, "whole number"),
        ("headland_passes", 0, "--headland-passes"),
        ("objective", "fuel", "one of distance, time"),
        ("reverse", "no", "True or False"),
        ("depot", "37.5,-121.5", "--depot -121.5,37.5"),
        ("depot", "512340,6203118", "not in degrees"),
        ("depot", "9,5,55,7", "decimal points"),
        ("roads", 5, "path of a file"),
        ("seed", -1, "--seed"),
        ("time_limit", math.inf, "--time-limit"),
    ],
)
def test_wrong_values(name, given, words):
    with pytest.raises(FieldrouteError) as caught:
        Options(**{"width": 6, "radius": 6, name: given})
    assert words in str(caught.value)


def test_two_fleets():
    with pytest.raises(FieldrouteError, match="only one"):
        Options(6, 6, capacity=(9,), machines="m.csv")


def test_options_and_help_load_no_heavy_package():
    code = (
        "import sys, arp_core.options, arp_core.cli; print({'numpy', 'shapely', 'fiona', 'numba'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
