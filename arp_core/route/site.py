"""A job's fields with their entrances open and their work cut into numbered tracks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from shapely import Point

from ..model import Job, Plan, Segment, Track
from ..paths.access import Access
from ..paths.crossings import Crossings
from ..paths.depot import place_depot
from ..paths.outside import Outside
from ..paths.pieces import pieces_of
from .choose import Trial
from .drive import as_driven
from .entrances import entrances_used
from .outcome import outcome_of, shortfall_of, totals_of, tours_of, why_no_work
from .problem import longest_pass_m

_ESTIMATED_ROADS = "Road distances are estimates: the shortest way around the fields. Pass --roads for real ones."


class Site:
    def __init__(self, job: Job, chosen: Sequence[Trial], refused: Mapping[int, str]) -> None:
        """`refused` gives the reason for each field, by number, that no machine may enter."""
        self.job, self._refused = job, refused
        self._chosen = [
            Trial(trial.layout, trial.network.closed()) if field.number in refused else trial
            for field, trial in zip(job.fields, chosen, strict=True)
        ]
        self._warnings: list[str] = []
        outside = Outside(job)
        depot = None if job.depot is None else place_depot(job.depot, outside, self._warnings.append)
        networks, links = [trial.network for trial in self._chosen], [trial.links for trial in self._chosen]
        self._access = Access(job, networks, links, outside, depot)
        self.crossings = Crossings(self._access, outside, chosen[0].layout.ground.radius)
        self.pieces = [
            pieces_of(network, [gate.node for gate in self.crossings.ways_in(index)], longest_pass_m(job, index))
            for index, network in enumerate(self._access.networks)
        ]
        work = ((field.number, piece) for field, own in zip(job.fields, self.pieces, strict=True) for piece in own)
        self.tracks = tuple(
            Track(k, field, piece.kind, as_driven(piece.line(), job.options))
            for k, (field, piece) in enumerate(work, 1)
        )

    def plan(self, route: Sequence[Segment] = (), conventional_m: float = 0.0) -> Plan:
        job, given = self.job, self._access.given
        outcomes, warnings = [], list(self._warnings)
        for index, (field, trial) in enumerate(zip(job.fields, self._chosen, strict=True)):
            ground, own = trial.layout.ground, [track for track in self.tracks if track.field == field.number]
            reason = self._refused.get(field.number, "")
            if not own:
                has_way_in = bool(self.crossings.ways_in(index))
                reason = reason or why_no_work(ground, bool(trial.network.work), has_way_in, index in given)
                warnings.append(f"Field {field.number} ({field.name}) is skipped: {reason}.")
            outcomes.append(outcome_of(ground, trial.layout.headland.depth_m, own, reason))
            if own and (shortfall := shortfall_of(*outcomes[-1])):
                warnings.append(f"Field {field.number} ({field.name}): {shortfall}.")
        if not job.roads and any(segment.kind == "road" for segment in route):
            warnings.append(_ESTIMATED_ROADS)
        return Plan(
            job,
            tuple(outcome for outcome, _, _ in outcomes),
            self.tracks,
            tuple(route),
            tours_of(route),
            entrances_used(job, self._access.gates, route),
            Point(self._access.depot.point) if self._access.depot and route else None,
            totals_of(outcomes, self.tracks, route, conventional_m),
            tuple(warnings),
        )
