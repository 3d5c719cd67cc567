import json
import pickle

import pytest

from arp_core.support.errors import FieldrouteError
from arp_core.support.wording import (
    MACHINE_TABLE,
    DialogWords,
    Message,
    PythonWords,
    Words,
    command,
    example,
    line_of,
    option,
    setting,
)

DIALOG = DialogWords(
    {"crop_yield": "Yield", "overlaps": "Overlaps", "crs=local": "Local metres", "plan": "Plan routes"},
    {MACHINE_TABLE: "Machines"},
)


@pytest.mark.parametrize(
    ("mention", "in_command", "in_python", "in_dialog"),
    [
        (option("crop_yield"), "--yield", "`crop_yield`", "“Yield”"),
        (option("time_limit", 5), "--time-limit 5", "`time_limit=5`", "--time-limit 5"),
        (setting("overlaps", "trim"), "pass --overlaps trim", "pass `overlaps=trim`", "set “Overlaps” to trim"),
        (setting("crs", "local", True), "Pass --crs local", "Pass `crs=local`", "Tick “Local metres”"),
        (example("crs", "EPSG:4326"), "--crs EPSG:4326", "`crs=EPSG:4326`", "EPSG:4326"),
        (command("plan"), "`fieldroute plan`", "`fieldroute plan`", "“Plan routes”"),
        (line_of(MACHINE_TABLE, 3), *[f"{MACHINE_TABLE}, line 3"] * 2, "“Machines”, row 2"),
    ],
)
def test_each_front_end_has_its_own_words(mention, in_command, in_python, in_dialog):
    message = Message("Job: ", Message(f"{mention}."))
    sent = Message.of_parts(json.loads(json.dumps(Message(message).parts)))
    assert message == f"Job: {in_command}."
    for words, expected in ((Words(), in_command), (PythonWords(), in_python), (DIALOG, in_dialog)):
        assert words.of(sent) == words.of(pickle.loads(pickle.dumps(message))) == f"Job: {expected}."


def test_a_users_text_is_not_taken_for_an_option():
    assert DIALOG.of(Message("The field --yield is skipped.")) == "The field --yield is skipped."
    assert Message('a\ufdd0["of", "x"]\ufdd0b\ufdd0').options == ()


def test_an_error_carries_its_options_names():
    error = FieldrouteError(f"Give {option('capacity')} or {setting('trips', 2)}, and {command('plan')} again.")
    assert error.options == pickle.loads(pickle.dumps(error)).options == ("capacity", "trips")
    assert str(error) == "Give --capacity or pass --trips 2, and `fieldroute plan` again."
