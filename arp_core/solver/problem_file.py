"""The problem file: a NumPy `.npz` with one dense cost matrix."""

from __future__ import annotations

import math
import os
import zipfile
import zlib
from pathlib import Path

import numpy as np

from ..support.drafts import draft_beside
from ..support.errors import FieldrouteError
from ..support.long_paths import usable
from ..support.own_files import why_kept
from ..support.unforeseen import lack_of_room
from ..support.wording import command, option
from .cost_table import cost_table, costs_between
from .problem import Block, Costs, Problem

FORMAT_VERSION = 1
MOST_TRACKS = 6000
"""Their matrix takes 1.2 GB."""

_ARRAYS = ("cost", "length", "capacity", "field")
_MOST_BYTES = 8 * (2 * MOST_TRACKS + 1) ** 2 + 4096


def dense_problem(cost: np.ndarray, length: np.ndarray, capacity: np.ndarray, field: np.ndarray) -> Problem:
    """The problem that a file's arrays describe: one block, and a machine for each tour."""
    block = Block(within=cost[1:, 1:], to_gate=cost[1:, :1], gates=np.zeros(1, int))
    stage = np.zeros(len(length), int)
    return Problem(Costs((block,), np.zeros((1, 1))), length, length, field, stage, capacity, trips=1)


def smallest_problem() -> Problem:
    """That runs every kernel of a search: three tracks for two machines."""
    return dense_problem(np.ones((7, 7)), np.ones(3), np.full(2, 2.0), np.zeros(3, int))


def dense_costs(problem: Problem) -> np.ndarray:
    """The cost between every two nodes, numbered as in a file."""
    costs = cost_table(problem)
    ends = np.append(costs.depot, np.arange(costs.depot))
    cost = np.empty((len(ends), len(ends)))
    for node, end in enumerate(ends):
        cost[node, node:] = cost[node:, node] = costs_between(costs, end, ends[node:])
    return cost


def _capacities_in_metres(problem: Problem) -> np.ndarray:
    """One for each tour. Where yields differ between fields, a capacity is converted at their mean."""
    work, load = problem.length.sum(), problem.load.sum()
    capacity = np.asarray(problem.capacity, float) * (work / load if load else 1.0)
    if problem.trips is not None:
        return np.repeat(capacity, min(problem.trips, max(len(problem.length), 1)))
    # Any two tours of a good plan are together too much for one, so this many is ample for the largest machine alone.
    return np.repeat(capacity, 2 * math.ceil(work / capacity.max()) + 2)


def save_problem(problem: Problem, path: Path | str) -> None:
    """Write the distances and capacities. The stages and speeds are not part of the format."""
    path = usable(path)
    if len(problem.length) > MOST_TRACKS:
        raise FieldrouteError(
            f"A problem file holds at most {MOST_TRACKS:,} tracks, and this job has {len(problem.length):,}. "
            f"Leave out {option('save_problem')}, or plan fewer fields at once."
        )
    try:
        if kept := why_kept(path):
            raise FieldrouteError(f"{kept} Move it away, or choose another name for the problem.")
        with draft_beside(path) as draft:
            with draft.open("wb") as file:
                np.savez(
                    file,
                    cost=dense_costs(problem),
                    length=np.asarray(problem.length, float),
                    capacity=_capacities_in_metres(problem),
                    field=problem.field,
                    version=FORMAT_VERSION,
                )
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        unwritten = FieldrouteError(f"Cannot write {path}: {error.strerror}. Choose another place for it.")
        raise lack_of_room(error, str(path)) or unwritten from error


def load_problem(path: Path | str) -> Problem:
    path = usable(path)
    try:
        arrays = _read(path)
        _check_shapes(**arrays)
        _check_values(**arrays)
        _check_reach(arrays["cost"])
    except _Malformed as error:
        raise FieldrouteError(
            f"{path.name} is not a usable problem file: {error}. {command('plan', 'save_problem')} writes a sound one."
        ) from None
    return dense_problem(**{**arrays, "field": np.unique(arrays["field"], return_inverse=True)[1]})


class _Malformed(Exception):
    """Says what is wrong with a file, as a clause."""


def _read(path: Path) -> dict[str, np.ndarray]:
    try:
        with zipfile.ZipFile(path) as archive:
            if "version.npy" in archive.namelist():
                _check_version(path, _read_array(archive, "version"))
            return {name: _read_array(archive, name) for name in _ARRAYS}
    except FileNotFoundError:
        raise FieldrouteError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise FieldrouteError(f"Cannot read {path}: {error.strerror or error}.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise _Malformed("it is not a NumPy .npz archive, or it is damaged") from None


def _read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    if f"{name}.npy" not in archive.namelist():
        raise _Malformed(f"it has no array `{name}`")
    too_large = _Malformed(f"`{name}` is larger than the limit of {MOST_TRACKS:,} tracks allows")
    if archive.getinfo(f"{name}.npy").file_size > _MOST_BYTES:
        raise too_large
    try:
        with archive.open(f"{name}.npy") as file:
            array = np.lib.format.read_array(file, allow_pickle=False)
    except MemoryError:
        raise too_large from None
    except ValueError as error:
        cause = "holds pickled objects, which are never loaded" if "pickle" in str(error) else "is damaged"
        raise _Malformed(f"`{name}` {cause}") from None
    if array.dtype.kind not in "iuf":
        raise _Malformed(f"`{name}` must hold real numbers, not {array.dtype}")
    if array.size > _MOST_BYTES // 8:
        raise too_large
    return array.astype(float, copy=False)


def _check_version(path: Path, version: np.ndarray) -> None:
    if version.size != 1 or not version.item() >= 1:
        raise _Malformed("`version` must be one number, from 1 up")
    if version.item() > FORMAT_VERSION:
        raise FieldrouteError(
            f"{path.name} has format version {version.item():g}, and this Fieldroute reads up to {FORMAT_VERSION}. "
            "Install a newer Fieldroute."
        )


def _check_shapes(cost: np.ndarray, length: np.ndarray, capacity: np.ndarray, field: np.ndarray) -> None:
    if length.ndim != 1:
        raise _Malformed(f"`length` must list one number for each track, but has the shape {length.shape}")
    nodes = 2 * len(length) + 1
    for name, array, shape in (("cost", cost, (nodes, nodes)), ("field", field, length.shape)):
        if array.shape != shape:
            raise _Malformed(f"`{name}` has the shape {array.shape}, but {len(length)} tracks need {shape}")
    if capacity.ndim != 1 or not len(capacity):
        raise _Malformed(f"`capacity` must list one number for each tour, but has the shape {capacity.shape}")


def _check_values(**arrays: np.ndarray) -> None:
    for name, array in arrays.items():
        if np.isnan(array).any():
            raise _Malformed(f"`{name}` holds NaN")
        if name != "field" and (array < 0).any():
            raise _Malformed(f"`{name}` holds a negative number")
        if name in ("length", "field") and np.isinf(array).any():
            raise _Malformed(f"`{name}` holds inf")
    cost = arrays["cost"]
    for a in range(len(cost)):
        if not (same := np.isclose(cost[a, a:], cost[a:, a], rtol=1e-6, atol=1e-6)).all():
            b = a + int(np.argmin(same))
            raise _Malformed(f"`cost` is not symmetric: [{a}, {b}] is {cost[a, b]:g} and [{b}, {a}] is {cost[b, a]:g}")


def _check_reach(cost: np.ndarray) -> None:
    """A tour drives through a track, so each of its ends needs a way to the depot."""
    allowed = np.isfinite(cost[1:, 1:])
    ends = np.arange(len(allowed))
    allowed[ends, ends] = allowed[ends, ends ^ 1] = False
    entered = fresh = np.isfinite(cost[0, 1:])
    while fresh.any():
        fresh = allowed[fresh[ends ^ 1]].any(axis=0) & ~entered
        entered = entered | fresh
    if not entered.all():
        raise _Malformed(f"track {np.argmin(entered) // 2 + 1} is unreachable: no finite costs lead there and back")
