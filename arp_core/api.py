"""The public Python API. Each function does what the command of the same job does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from .model import Plan
from .options import DAY_OPTIONS, OPTIONS, Options, checked, checked_after
from .profiles import options_of
from .support.errors import FieldrouteError
from .support.long_paths import usable
from .support.monitor import Monitor, Relay
from .support.wording import PythonWords, Words

_WORDS = PythonWords()


@dataclass(frozen=True)
class Result:
    """A finished plan."""

    totals: dict[str, float]
    """What `fieldroute plan --json` prints."""
    warnings: tuple[str, ...]
    _plan: Plan = field(repr=False)

    def write(self, *paths: Path | str) -> None:
        """Each path ends in .gpkg, .geojson, .png, .html or .csv."""
        from .export import write_plan

        with _in_python_words():
            write_plan(self._plan, paths)


def plan_routes(
    source: Any, *, width: Any = None, radius: Any = None, monitor: Monitor | None = None, **options: Any
) -> Result:
    """Plan the fields in a file or a GeoDataFrame as one job. A `profile` may give the width and the radius."""
    from .plan import plan_job
    from .read import read_job

    with _in_python_words(monitor, options.get("units")) as relay:
        return _result(plan_job(read_job(source, _options(width=width, radius=radius, **options), relay), relay))


def replan_routes(
    plan: Path | str,
    *,
    after: float | str | datetime | None = None,
    without: Sequence[str | int] | str | int = (),
    monitor: Monitor | None = None,
    **options: Any,
) -> Result:
    """Plan what is left of a saved plan again. Its options hold, but for those that are given."""
    from .plan import replan_job
    from .resume import resumed
    from .store.saved_plan import load_plan

    with _in_python_words():
        if fixed := sorted(options.keys() - set(DAY_OPTIONS)):
            raise FieldrouteError(
                f"{fixed[0]!r} cannot be changed in a saved plan. These can: {', '.join(DAY_OPTIONS)}."
            )
        changes = {name: checked(name, value) for name, value in options.items() if value is not None}
        former, gone = load_plan(usable(plan)), [without] if isinstance(without, (str, int)) else without
    with _in_python_words(monitor, changes.get("units", former.job.options.units)) as relay:
        return _result(replan_job(*resumed(former, changes, checked_after(after), gone, relay), relay))


def compare_plans(
    *plans: Path | str, report: Path | str | None = None, units: str | None = None, monitor: Monitor | None = None
) -> list[dict[str, Any]]:
    """The figures of each saved plan, as `fieldroute compare --json` lists them. `report` names an HTML file."""
    from .export.comparison import compare

    with _in_python_words(monitor) as relay:
        target = None if report is None else usable(report)
        return compare([*map(usable, plans)], relay.warn, units and checked("units", units), target).figures()


def _result(plan: Plan) -> Result:
    plan = replace(plan, warnings=tuple(map(_WORDS.in_units(plan.job.options.units).of, plan.warnings)))
    return Result(plan.totals.known(), plan.warnings, plan)


def plan_batch(
    inputs: Sequence[Path | str] | Path | str,
    folder: Path | str,
    *,
    width: Any = None,
    radius: Any = None,
    each_field: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Plan each file as a job of its own into `folder`, and return the counts and totals."""
    from .batch import run_batch

    paths = [inputs] if isinstance(inputs, (str, Path)) else inputs
    with _in_python_words(monitor, options.get("units")) as relay:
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
        return solved(usable(path), {name: checked(name, value) for name, value in given.items()}, relay)


class _Worded(Relay):
    def __init__(self, monitor: Monitor, words: Words) -> None:
        super().__init__(monitor)
        self._words = words

    def warn(self, message: str) -> None:
        super().warn(self._words.of(message))

    def note(self, message: str) -> None:
        super().note(self._words.of(message))


@contextmanager
def _in_python_words(monitor: Monitor | None = None, units: str | None = None) -> Iterator[Monitor]:
    words = _WORDS.in_units(units)
    try:
        yield _Worded(monitor or Monitor(), words)
    except FieldrouteError as error:
        error.put_in(words)
        raise


def _options(**values: Any) -> Options:
    from .read.fleet import with_the_tables_settings

    if unknown := sorted(values.keys() - OPTIONS.keys()):
        raise FieldrouteError(f"There is no option {unknown[0]!r}. The options are {', '.join(OPTIONS)}.")
    return options_of(with_the_tables_settings(values, values.get("encoding")))
