from datetime import datetime, timezone

import pytest

from arp_core import FieldrouteError
from arp_core.options import checked
from arp_core.support.workdays import Calendar, elapsed_in

HOUR, MORNING = 3600, "2027-08-02T07:30"


@pytest.mark.parametrize(
    ("start", "day_length", "hours", "when"),
    [
        (None, None, 26.5, "26:30"),
        (None, 10, 26.5, "Day 3, 6:30"),
        (MORNING, 10, 9.5, "Mon 2 Aug, 17:00"),
        (MORNING, 10, 10, "Tue 3 Aug, 07:30"),
        (MORNING, None, 26.5, "Tue 3 Aug, 10:00"),
        (MORNING, None, 16.499, "Tue 3 Aug, 00:00"),
        ("2027-12-31T20:00", 10, 15, "Sun 2 Jan, 01:00"),
    ],
)
def test_a_second_has_its_day_and_time_and_back(start, day_length, hours, when):
    calendar = Calendar.of(start, day_length)
    assert calendar.when(hours * HOUR) == when
    assert calendar.second_at(calendar.passed_s(hours * HOUR)) == pytest.approx(hours * HOUR)


def test_no_work_is_done_at_night():
    assert [Calendar.of(MORNING, 10).second_at(hours * HOUR) / HOUR for hours in (10, 17, 24, 25)] == [10, 10, 10, 11]


def test_a_later_plan_keeps_the_mornings_and_evenings():
    later = Calendar.of(MORNING, 10, 14 * HOUR)
    assert later.span(0, 7 * HOUR) == "Tue 3 Aug, 11:30 to Wed 4 Aug, 08:30"
    assert later.days(7 * HOUR) == [(-4 * HOUR, 6 * HOUR), (6 * HOUR, 16 * HOUR)]
    for day_length, when in ((12, "Tue 3 Aug, 11:30"), (3, "Wed 4 Aug, 07:30")):
        assert Calendar.of(MORNING, day_length, elapsed_in(day_length, 14 * HOUR, 10)).when(0) == when


@pytest.mark.parametrize(
    "typed", ["2027-8-2 7:30", "2027-08-02T07:30:00.000+02:00", datetime(2027, 8, 2, 7, 30, tzinfo=timezone.utc)]
)
def test_a_start_is_the_local_time_as_typed(typed):
    assert checked("start", typed) == "2027-08-02T07:30:00"


@pytest.mark.parametrize(
    "typed", ["2027-08-02", "07:30", "02/08/2027 07:30", "2027-02-30 07:30", "9999-12-31 07:30", 5]
)
def test_a_wrong_start_is_shown_the_form(typed):
    with pytest.raises(FieldrouteError, match=r"--start must be a date.* as in 2027-08-02T07:00"):
        checked("start", typed)
