import datetime
import io
import json
from pathlib import Path

import numpy as np
import pytest
from pyproj import CRS
from shapely import LineString, box

from arp_core.batch.task import Outcome, Task
from arp_core.batch.wire import outcome_from, packed_outcome, packed_task, plain_value, task_from
from arp_core.options import Options
from arp_core.read.layer import Feature, Layer, Parcel


def sent(packed):
    return json.loads(json.dumps(packed, default=plain_value))


def test_a_task_arrives_as_it_was_sent():
    options = Options(6, 0, capacity=(9000, np.inf), depot=(9.5, 55.7), roads=Path("roads.shp"), angle="sown")
    cells = {"photo": b"\xff\0", "ha": np.float32(1.5), "sown": datetime.date(2026, 4, 1), "crop": None}
    line = Feature(LineString([(0.1, 0.2), (1 / 3, 1)]), {"edge_nudge_m": 0.0})
    own = Layer.of("lines", "f.zip", CRS(4326), [line], role="ab_lines")
    parcel = Parcel(7, "Mühlacker", box(0, 0, 1 / 3, 1), cells, CRS(25832))
    task = task_from(sent(packed_task(Task("a", Path("f.zip"), options, "key", parcel, (own,), Path("out")))))
    assert (task.name, task.source, task.options, task.folder) == ("a", Path("f.zip"), options, Path("out"))
    assert (task.parcel.shape, task.parcel.crs) == (parcel.shape, parcel.crs)
    assert task.parcel.attributes == cells | {"sown": "2026-04-01"}
    assert [(layer.role, list(layer.features())) for layer in task.own] == [("ab_lines", [line])]


def test_an_outcome_arrives_as_it_was_sent():
    outcome = Outcome("", {".gpkg": bytes(range(256))}, {"tracks": 3}, ("Søndre is wet.",), 0.5)
    assert outcome_from(sent(packed_outcome(outcome)), io.BytesIO(bytes(range(256)))) == outcome
    with pytest.raises(ValueError, match="cut short"):
        outcome_from(sent(packed_outcome(outcome)), io.BytesIO(bytes(255)))
