"""The strip around each field that may be driven on."""

from __future__ import annotations

from dataclasses import replace

import shapely
from shapely import Polygon

from ..model import Job


def with_strips(job: Job) -> Job:
    """No other field and no obstacle is part of one."""
    if not job.options.turn_outside:
        return job
    taken = shapely.STRtree([*(field.shape for field in job.fields), *job.obstacles])
    fields = []
    for field in job.fields:
        outline = Polygon(field.shape.exterior)
        around = outline.buffer(job.options.turn_outside)
        strip = around - shapely.union_all([outline, *taken.geometries[taken.query(around)]])
        fields.append(replace(field, strip=strip))
    return replace(job, fields=tuple(fields))
