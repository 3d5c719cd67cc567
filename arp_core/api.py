"""The public Python API. Each function does what the command of the same job does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from .model import Plan
from .options import OPTIONS, Options, checked
from .support.errors import FieldrouteError
from .support.monitor import Monitor, Relay
from .support.wording import PythonWords

__all__ = ["FieldrouteError", "Monitor", "Result", "plan_batch", "plan_routes", "solve_problem"]

_WORDS = PythonWords()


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

        with _in_python_words():
            write_plan(self._plan, paths)


def plan_routes(source: Any, *, width: Any, radius: Any, monitor: Monitor | None = None, **options: Any) -> Result:
    """Plan the fields in a file or a GeoDataFrame as one job."""
    from .plan import plan_job
    from .read import read_job

    with _in_python_words(monitor) as relay:
        plan = plan_job(read_job(source, _options(width=width, radius=radius, **options), relay), relay)
    plan = replace(plan, warnings=tuple(map(_WORDS.of, plan.warnings)))
    return Result(plan.totals.known(), plan.warnings, plan)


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
    with _in_python_words(monitor) as relay:
        chosen = _options(width=width, radius=radius, **options)
        return asdict(
            run_batch(paths, folder, chosen, relay, each_field=each_field, jobs=jobs, scheduler=scheduler, words=_WORDS)
        )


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
    from .solver.solved import solved

    given = {"algorithm": algorithm, "seed": seed, "time_limit": time_limit, "threads": threads}
    with _in_python_words(monitor) as relay:
        return solved(Path(path), {name: checked(name, value) for name, value in given.items()}, relay)


class _Worded(Relay):
    def warn(self, message: str) -> None:
        super().warn(_WORDS.of(message))

    def note(self, message: str) -> None:
        super().note(_WORDS.of(message))


@contextmanager
def _in_python_words(monitor: Monitor | None = None) -> Iterator[Monitor]:
    try:
        yield _Worded(monitor or Monitor())
    except FieldrouteError as error:
        error.put_in(_WORDS)
        raise


def _options(**values: Any) -> Options:
    if unknown := sorted(values.keys() - OPTIONS.keys()):
        raise FieldrouteError(f"There is no option {unknown[0]!r}. The options are {', '.join(OPTIONS)}.")
    return Options(**values)
