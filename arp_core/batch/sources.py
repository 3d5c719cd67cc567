"""Finds a batch's jobs, names them, and makes the key that tells whether one has changed."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from .. import __version__
from ..options import Options
from ..read.choice import field_layer
from ..read.formats import SUPPORTED, files_of, format_of, inputs_below, main_file
from ..read.inner import without_inner_rows
from ..read.job import files_of_input, side_inputs
from ..read.layer import Hints
from ..read.parcels import Tidier
from ..read.sources import open_layers
from ..support.errors import FieldrouteError
from ..support.file_names import Names, file_name
from ..support.long_paths import real
from ..support.unforeseen import unexpected
from ..support.wording import Message, option
from .task import Outcome, Task

Entry = tuple[Task, Outcome | None]
"""A job, and its outcome if it has failed before it could start."""


def find_inputs(given: Sequence[Path], out: Path, options: Options) -> list[Path]:
    found: dict[Path, Path] = {}
    sides = {real(main_file(path)) for path in side_inputs(options).values()}
    for path in given:
        if path.is_dir() and format_of(path) == "folder":
            if real(path) == real(out):
                raise FieldrouteError(
                    f"The plans would land among the inputs. Choose another {option('output')}, "
                    f"such as {out / 'plans'}."
                )
            inside = [each for each in inputs_below(path, real(out)) if real(each) not in sides]
        else:  # Among several, a missing file costs only its own job.
            inside = [main_file(path) if path.exists() or len(given) == 1 else path]
        for each in inside:
            found.setdefault(real(each), each)
    if not found:
        raise FieldrouteError(f"{', '.join(map(str, given))} holds no file of fields. Each should be {SUPPORTED}.")
    return list(found.values())


def stems_of(paths: Sequence[Path]) -> list[str]:
    """Files that share a stem get their extension or their folder's name after it, or else a digest of their path."""
    endings: tuple[Callable[[Path], str], ...] = (
        lambda path: path.suffix[1:],
        lambda path: path.parent.name,
        lambda path: f"{path.parent.name}-{path.suffix[1:]}",
        lambda path: hashlib.sha256(bytes(path)).hexdigest()[:8],
    )
    stems = [file_name(path.stem, 200) for path in paths]
    groups: dict[str, list[int]] = {}
    for index, stem in enumerate(stems):
        groups.setdefault(stem.casefold(), []).append(index)
    taken = Counter(stem.casefold() for stem in stems)
    for group in (group for group in groups.values() if len(group) > 1):
        for ending in endings:
            tried = [file_name(f"{stems[index][:100]}-{ending(real(paths[index]))}", 200) for index in group]
            if len({stem.casefold() for stem in tried} - taken.keys()) == len(group):
                break
        for index, stem in zip(group, tried, strict=True):
            stems[index] = stem
            taken[stem.casefold()] += 1
    return stems


def _digest(files: Iterable[Path], *more: object) -> str:
    digest = hashlib.sha256(repr(more).encode(errors="replace"))
    for file in files:
        with file.open("rb") as stream:
            for block in iter(partial(stream.read, 1 << 20), b""):
                digest.update(block)
    return digest.hexdigest()


def options_key(options: Options) -> str:
    """Side inputs count by their content. The threads do not count: they change no plan."""
    sides = side_inputs(options)
    values = {name: name in sides or value for name, value in vars(options).items() if name != "threads"}
    try:
        return _digest((file for each in sides.items() for file in files_of_input(*each)), values, __version__)
    except OSError as error:
        raise FieldrouteError(f"{error.filename} cannot be read: {error.strerror}.") from None


def _failure(error: Exception, path: Path) -> Outcome:
    if isinstance(error, OSError):
        return Outcome(f"{path} cannot be read: {error.strerror}.")
    return Outcome(error.message if isinstance(error, FieldrouteError) else unexpected(error))


def file_jobs(paths: Sequence[Path], options: Options, key: str) -> Iterator[Entry]:
    for path, stem in zip(paths, stems_of(paths), strict=True):
        try:
            entry: Entry = Task(stem, path, options, _digest(files_of(path), key)), None
        except (OSError, FieldrouteError) as error:
            entry = Task(stem, path, options), _failure(error, path)
        yield entry


def field_jobs(paths: Sequence[Path], options: Options, key: str, hints: Hints) -> Iterator[Entry]:
    """Reads each file row by row, as the workers ask for jobs."""
    names = Names(200)
    for path, stem in zip(paths, stems_of(paths), strict=True):
        try:
            with open_layers(path, hints) as layers:
                layer = field_layer(layers, path.name, hints)
                tidier = Tidier(layer, hints, keep_going=True)
                own = [(each, list(each.features())) for each in layer.companions]
                portable = tuple(replace(each, features=partial(iter, rows)) for each, rows in own)
                file_key = _digest((), key, [[row.shape.wkb for row in rows if row.shape] for _, rows in own])
                for parcel in without_inner_rows(tidier.__iter__, partial(_warn_of, path, hints)):
                    field_key = _digest((), file_key, parcel.shape.wkb, parcel.name, parcel.attributes, parcel.crs.srs)
                    yield (
                        Task(names.take(f"{stem[:100]}-{parcel.name}"), path, options, field_key, parcel, portable),
                        None,
                    )
            for name, refusal in tidier.refused:
                yield Task(names.take(f"{stem[:100]}-{name}"), path, options), Outcome(refusal)
            for repair in tidier.repairs:
                _warn_of(path, hints, repair)
        except Exception as error:
            yield Task(names.take(stem), path, options), _failure(error, path)


def _warn_of(path: Path, hints: Hints, message: str) -> None:
    hints.tell(Message(f"{path.name}: ", message))


def count_fields(paths: Sequence[Path], hints: Hints) -> int:
    """How many jobs the progress bar should expect. A file that cannot be read is one job, which fails."""
    total, quiet = 0, replace(hints, tell=lambda _: None)
    for path in paths:
        try:
            with open_layers(path, quiet) as layers:
                total += field_layer(layers, path.name, quiet).count
        except Exception:
            total += 1
    return total
