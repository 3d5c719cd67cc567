"""The search for paths, and the costs of a field that has too many tracks to price every pair."""

from itertools import pairwise

import numpy as np
import pytest
from drawn_farms import job_of, planned
from shapely import box

from arp_core.farm.site import Site
from arp_core.field import within
from arp_core.field.graph import Graph, NoPathError
from arp_core.geometry.poses import along
from arp_core.lines.choose import choose_layout
from arp_core.lines.ground import Ground
from arp_core.model import Field
from arp_core.plan import plan_job
from arp_core.schedule.pieces import block_of, pieces_of, problem_of
from arp_core.solver import Costs
from arp_core.solver.problem_file import dense_costs
from arp_core.support.monitor import Monitor
from arp_core.support.progress import unheard

BAYED = box(0, 0, 420, 160) - box(150, 90, 260, 160)


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_what_trying_every_way_finds(seed):
    rng, nodes = np.random.default_rng(seed), 60
    tails, heads = rng.integers(0, nodes, (2, 150))
    lengths = rng.choice([0, 0.01, 1, 30, 5000], 150) * rng.random(150)
    least = np.where(np.eye(nodes), 0.0, np.inf)
    np.minimum.at(least, (tails, heads), lengths)
    for node in range(nodes):
        least = np.minimum(least, least[:, [node]] + least[node])
    graph, everyone = Graph(nodes, tails, heads, lengths, lengths), np.arange(nodes)
    for source, target in rng.integers(0, nodes, (40, 2)):
        if np.isfinite(least[source, target]):
            assert lengths[graph.path(source, target)].sum() == pytest.approx(least[source, target])
        else:
            with pytest.raises(NoPathError):
                graph.path(source, target)
    for source, (near, metres) in enumerate(graph.nearest(everyone, everyone, 5)):
        assert metres == pytest.approx(least[source, near])
        assert len(set(near)) == min(5, np.isfinite(least[source]).sum())
    assert graph.costs(everyone, everyone) == pytest.approx(least)


@pytest.fixture(scope="module")
def site():
    job = job_of(BAYED, capacity=(6000,), headland_work="none")
    return Site(job, [choose_layout(Ground(job.fields[0], job.options)).layout], {}, unheard)


def priced(site):
    pieces, between = pieces_of(0, site.fields[0], np.inf), site.transfers.between
    problem = problem_of(pieces, Costs((block_of(site, between, pieces, unheard),), between), [np.inf], None)
    return [node for piece in pieces for node in piece.exits], dense_costs(problem)[1:, 1:]


def test_a_connection_is_drawn_as_it_was_priced(site):
    (exits, metres), network = priced(site), site.networks[0]
    for left, entered in np.random.default_rng(0).integers(0, len(metres), (60, 2)).tolist():
        edges = network.graph.path(exits[left], exits[entered] ^ 1)
        assert sum(along(network.draw(edge))[-1] for edge in edges) == pytest.approx(metres[left, entered], abs=0.01)


def test_near_ends_are_priced_exactly_and_far_ones_a_little_dearer(site, monkeypatch):
    _, exact = priced(site)
    monkeypatch.setattr(within, "MOST_PRICED_ENDS", 0)
    _, listed = priced(site)
    nearest = exact.argsort(axis=1)[:, :20]
    assert np.take_along_axis(listed, nearest, 1) == pytest.approx(np.take_along_axis(exact, nearest, 1))
    assert (exact - listed).max() < 0.01  # Paths are chosen by their arcs, and measured by their chords.
    assert exact.sum() < listed.sum() < 1.1 * exact.sum()


def test_a_field_is_planned_as_well_without_pricing_every_pair(monkeypatch):
    exact = planned(BAYED).totals
    monkeypatch.setattr(within, "MOST_PRICED_ENDS", 0)
    listed = planned(BAYED).totals
    assert listed.non_working_m == pytest.approx(exact.non_working_m, rel=0.03)
    assert listed.conventional_non_working_m == pytest.approx(exact.conventional_non_working_m, rel=0.03)


def test_a_field_of_many_tracks_gets_near_half_a_circle_a_turn_and_steady_progress():
    shares, monitor = [], Monitor()
    monitor.progress = lambda stage, done: shares.append(done)
    plan = plan_job(job_of(Field(1, "Wide", box(0, 0, 500, 60), bearing_deg=0), width=1, radius=3), monitor)
    assert plan.totals.tracks > 480
    assert plan.totals.coverage > 0.998
    assert plan.totals.non_working_m < plan.totals.tracks * (3 * np.pi + 1.5) + 500
    assert all(0 <= after - before < 0.25 for before, after in pairwise(shares))
