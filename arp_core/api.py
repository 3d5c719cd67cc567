"""The public Python API. Each function does what the command of the same job does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .errors import FieldrouteError
from .model import Plan
from .monitor import Monitor, WarningKeeper
from .options import OPTIONS, Options, checked

__all__ = ["FieldrouteError", "Monitor", "Result", "plan_batch", "plan_routes", "solve_problem"]


@dataclass(frozen=True)
class Result:
    """A finished plan."""

    totals: dict[str, float]
    """What `fieldroute plan --json` prints."""
    warnings: tuple[str, ...]
    _plan: Plan = field(repr=False)

    def write(self, *paths: Path | str) -> None:
        """Each path ends in .gpkg, .geojson, .png or .html."""
        from .write import write_plan

        write_plan(self._plan, paths)


def plan_routes(source: Any, *, width: Any, radius: Any, monitor: Monitor | None = None, **options: Any) -> Result:
    """Plan the fields in a file or a GeoDataFrame as one job."""
    from .plan import plan_job
    from .read import read_job

    keeper = WarningKeeper(monitor or Monitor())
    plan = plan_job(read_job(source, _options(width=width, radius=radius, **options), keeper), keeper)
    return Result(asdict(plan.totals), tuple(keeper.warnings), plan)


def plan_batch(
    inputs: Sequence[Path | str] | Path | str,
    folder: Path | str,
    *,
    width: Any,
    radius: Any,
    each_field: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Plan each file as a job of its own into `folder`, and return the counts and totals."""
    from .batch import run_batch

    paths = [inputs] if isinstance(inputs, (str, Path)) else inputs
    chosen = _options(width=width, radius=radius, **options)
    return asdict(run_batch(paths, folder, chosen, monitor, each_field=each_field, jobs=jobs, scheduler=scheduler))


def solve_problem(
    path: Path | str,
    *,
    algorithm: str = "enda",
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    monitor: Monitor | None = None,
) -> dict[str, Any]:
    """Solve a problem file, and return what `fieldroute solve` prints."""
    from .commands.solve import solved

    given = {"algorithm": algorithm, "seed": seed, "time_limit": time_limit, "threads": threads}
    return solved(Path(path), {name: checked(name, value) for name, value in given.items()}, monitor or Monitor())


def _options(**values: Any) -> Options:
    if unknown := sorted(values.keys() - OPTIONS.keys()):
        raise FieldrouteError(f"There is no option {unknown[0]!r}. The options are {', '.join(OPTIONS)}.")
    return Options(**values)
