"""Which strips of ground an implement works, from the parts that ISOXML describes and the values logged for them.

A terminal describes more than it ever sets. So a value that is never above zero, neither for its part nor for the
parts like it, says nothing.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..safe_xml import Element

# The numbers of ISO 11783-11's data dictionary. Lengths are in millimetres.
_WIDTHS = (67, 70, 68)
"""The actual width, the greatest and the default."""
_AHEAD, _RIGHT, _WORK_STATE = 134, 135, 141
_SECTION_STATES = range(161, 177)
"""Each holds 16 sections, in two bits each."""
TELLING = frozenset((*_WIDTHS, _AHEAD, _RIGHT, _WORK_STATE, *_SECTION_STATES))
_SECTION, _HITCH, _ANTENNA = "4", "6", "7"
_TOUCHING_M = 0.1

Values = Mapping[tuple[str, int], np.ndarray]
"""By a part's ID and the dictionary's number, a value for each moment. It is NaN until it is first logged."""


class Strip(NamedTuple):
    """Each has a value for every moment. The offsets are those of the strip's middle from the antenna."""

    is_on: np.ndarray
    widths_m: np.ndarray
    right_m: np.ndarray
    ahead_m: np.ndarray


@dataclass(eq=False)
class _Part:
    kind: str = ""
    number: int = 0
    fixed: dict[int, float] = field(default_factory=dict)
    logged: dict[int, np.ndarray] = field(default_factory=dict)
    parent: _Part | None = None
    children: list[_Part] = field(default_factory=list)

    def adopt(self, child: _Part) -> None:
        child.parent = self
        self.children.append(child)

    @cached_property
    def upwards(self) -> list[_Part]:
        """The chain from this part up to its device."""
        return [self, *(self.parent.upwards if self.parent else ())]

    @cached_property
    def below(self) -> list[_Part]:
        return [each for child in self.children for each in (child, *child.below)]

    @cached_property
    def alike(self) -> list[_Part]:
        """This part, and those beside it that are of its kind and log the same values."""
        around = self.parent.children if self.parent else [self]
        return [each for each in around if each.kind == self.kind and each.logged.keys() == self.logged.keys()]

    @cached_property
    def logged_width(self) -> np.ndarray | None:
        told = (kind for kind in _WIDTHS if kind in self.logged)
        kind = next((kind for kind in told if any((each.logged[kind] > 0).any() for each in self.alike)), None)
        return None if kind is None else np.nan_to_num(self.logged[kind]).clip(0) / 1000

    @cached_property
    def width(self) -> np.ndarray | float | None:
        fixed = (self.fixed[kind] / 1000 for kind in _WIDTHS if self.fixed.get(kind, 0) > 0)
        return next(fixed, None) if self.logged_width is None else self.logged_width

    @cached_property
    def section_states(self) -> np.ndarray | None:
        """A row for each section."""
        last = max(self.logged.keys() & set(_SECTION_STATES), default=0)
        never = np.zeros_like(self.logged.get(last, 0.0))
        words = (self.logged.get(kind, never) for kind in range(_SECTION_STATES.start, last + 1))
        states = np.array([_is_on(word, shift) for word in words for shift in range(0, 32, 2)])
        return states if states.any() else None

    @cached_property
    def sections(self) -> list[_Part]:
        return sorted((each for each in self.below if each.kind == _SECTION), key=lambda each: each.number)

    @cached_property
    def states(self) -> list[np.ndarray]:
        """The work states of this part alone. It works while all are on, and all of the parts above it."""
        found = []
        if _WORK_STATE in self.logged and any(_is_on(each.logged[_WORK_STATE]).any() for each in self.alike):
            found.append(_is_on(self.logged[_WORK_STATE]))
        if self.section_states is not None:
            found.append(self.section_states.max(axis=0))
        boom = next((each for each in self.upwards[1:] if each.section_states is not None), None)
        if self.kind == _SECTION and boom and boom.section_states is not None:
            found += list(boom.section_states[boom.sections.index(self) :][:1])
        return found

    def offset(self, kind: int) -> np.ndarray | float | None:
        """Metres from the device's reference point. A part that states none lies where the one above it does."""
        for part in self.upwards:
            if kind in part.logged and len(known := np.flatnonzero(~np.isnan(values := part.logged[kind]))):
                return np.nan_to_num(values, nan=values[known[0]]) / 1000
            if kind in part.fixed:
                return part.fixed[kind] / 1000
        return None

    def first(self, kind: str) -> _Part | None:
        return next((each for each in self.below if each.kind == kind), None)


def _is_on(values: np.ndarray, shift: int = 0) -> np.ndarray:
    """The other three values of two bits are off, in error and not installed."""
    return np.nan_to_num(values).astype(np.int64) >> shift & 3 == 1


def tells_of_work(values: Values) -> bool:
    return any(kind == _WORK_STATE or kind in _SECTION_STATES for _, kind in values)


def strips_of(
    devices: Iterable[Element], couplings: Iterable[Element], values: Values, moments: int, width_m: float
) -> list[Strip]:
    """`devices` are DVC elements, and `couplings` CNN. A width is NaN where the log states none."""
    parts = {name: part for device in devices for name, part in _parts_of(device).items()}
    undescribed = _Part()
    for (name, kind), series in values.items():
        if name not in parts:
            undescribed.adopt(parts.setdefault(name, _Part()))
        parts[name].logged[kind] = series
    logging = list(dict.fromkeys(part.upwards[-1] for part in parts.values() if part.logged))
    hitches = [
        (parts[a], parts[b])
        for each in couplings
        if {(a := each.get("B", "")), (b := each.get("D", ""))} <= parts.keys()
    ]
    antenna = _Antenna(logging, hitches)
    widths = {part: width for device in logging for part, width in _working_parts(device)}
    above = {each for part in widths for each in part.upwards}
    general = [np.all(part.states, axis=0) for part in parts.values() if part.states and part not in above]
    has_states = tells_of_work(values)
    if not (has_states or widths):
        return [Strip(np.full(moments, True), np.full(moments, math.nan), np.zeros(moments), np.zeros(moments))]
    otherwise = np.any(general, axis=0) if general else np.full(moments, not has_states)
    strips, every = [], np.ones(moments)
    for part, width in (widths or {next(iter(logging)): math.nan}).items():
        states = [state for each in part.upwards for state in each.states] if widths else []
        right, ahead = (antenna.to(part, kind) * every for kind in (_RIGHT, _AHEAD))
        is_on = (np.all(states, axis=0) if states else otherwise) & ~(width * every <= 0)
        strips.append(Strip(is_on, width * every, right + _beside_its_like(part, widths, width_m), ahead))
    booms = defaultdict(list)
    for strip in strips:
        booms[round(float(np.median(strip.ahead_m)))].append(strip)
    return [strip for own in booms.values() for strip in _joined(own)]


def _parts_of(device: Element) -> dict[str, _Part]:
    """A device's parts by their IDs. One whose parent is missing, or leads back to it, hangs on the device."""
    stated = (each for each in device.iter("DPT") if each.get("B") and each.get("C"))
    fixed = {each.get("A"): (int(each.attrib["B"], 16), float(each.attrib["C"])) for each in stated}
    elements = {each.get("B"): each for each in device.iter("DET")}
    parts = {
        key: _Part(
            each.get("C", ""),
            int(each.get("E") or 0),
            dict(fixed[link.get("A")] for link in each.iter("DOR") if link.get("A") in fixed),
        )
        for key, each in elements.items()
    }
    whole = _Part()
    for key, part in parts.items():
        above = parent = parts.get(elements[key].get("F"), whole)
        while above.parent and above is not part:
            above = above.parent
        (whole if above is part else parent).adopt(part)
    return {elements[key].get("A", ""): part for key, part in parts.items()}


def _working_parts(part: _Part) -> Iterator[tuple[_Part, np.ndarray | float]]:
    """The smallest parts of which the log tells something, and their widths."""
    told = [each for each in part.below if each.states or each.logged_width is not None]
    if part.width is None or any(each.width is not None for each in told):
        for child in part.children:
            yield from _working_parts(child)
    elif any(each.kind == _SECTION for each in told):
        yield from ((each, float(np.max(part.width)) / len(part.sections)) for each in part.sections)
    else:
        yield part, part.width


def _beside_its_like(part: _Part, widths: Mapping[_Part, np.ndarray | float], width_m: float) -> float:
    """How far right it lies, among parts that state no places of their own.

    Sections lie side by side. So do other parts, such as a mower's halves, if that makes the machine's own width.
    """
    row = sorted((each for each in part.alike if each in widths), key=lambda each: each.number)
    if len(row) < 2 or len({float(np.max(_or_zero(each.offset(_RIGHT)))) for each in row}) > 1:
        return 0.0
    sizes = np.array([np.max(widths[each]) for each in row])
    if part.kind != _SECTION and abs(sizes.sum() - width_m) >= abs(sizes.max() - width_m):
        return 0.0
    return float((sizes.cumsum() - sizes / 2 - sizes.sum() / 2)[row.index(part)])


def _or_zero(offset: np.ndarray | float | None) -> np.ndarray | float:
    return 0.0 if offset is None else offset


class _Antenna:
    """Where a log's positions were taken. Without a word of a tractor, that is over the implement's hitch."""

    def __init__(self, devices: list[_Part], couplings: list[tuple[_Part, _Part]]) -> None:
        self._devices, self._couplings = devices, [*couplings, *(pair[::-1] for pair in couplings)]

    def to(self, part: _Part, kind: int) -> np.ndarray | float:
        device, offset = part.upwards[-1], part.offset(kind)
        if offset is None:
            return 0.0
        if own := device.first(_ANTENNA):
            return offset - _or_zero(own.offset(kind))
        guessed = ((device.first(_HITCH), each.first(_HITCH)) for each in self._devices if each.first(_ANTENNA))
        stated = (pair for pair in self._couplings if pair[0].upwards[-1] is device)
        hitch, tractors = next(stated, None) or next(guessed, (device.first(_HITCH), None))
        offset = offset - _or_zero(hitch.offset(kind) if hitch else None)
        if tractors and (antenna := tractors.upwards[-1].first(_ANTENNA)):
            return offset + _or_zero(tractors.offset(kind)) - _or_zero(antenna.offset(kind))
        return offset


def _joined(strips: list[Strip]) -> list[Strip]:
    """The leftmost run of working strips that touch, the second such run, and so on."""
    if len(strips) == 1:
        return strips
    is_on, widths, middles, ahead = map(np.array, zip(*strips, strict=True))
    lefts, rights = np.where(is_on, middles - widths / 2, np.inf), np.where(is_on, middles + widths / 2, -np.inf)
    order = lefts.argsort(axis=0)
    is_on, lefts, rights = (np.take_along_axis(each, order, axis=0) for each in (is_on, lefts, rights))
    reached = np.vstack([np.full_like(rights[0], -np.inf), np.maximum.accumulate(rights)[:-1]])
    runs = (is_on & (lefts > reached + _TOUCHING_M)).cumsum(axis=0) * is_on
    joined = []
    for run in range(1, runs.max() + 1):
        has_it = (is_in := runs == run).any(axis=0)
        left = np.where(has_it, lefts.min(axis=0, where=is_in, initial=np.inf), 0)
        right = np.where(has_it, rights.max(axis=0, where=is_in, initial=-np.inf), 0)
        joined.append(Strip(has_it, right - left, (left + right) / 2, ahead.mean(axis=0)))
    return joined
