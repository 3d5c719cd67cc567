"""These run in Windows' Python alone: on Windows, or under Wine by `make test-windows`."""

import sys

collect_ignore_glob = [] if sys.platform == "win32" else ["*.py"]


def pytest_collection_modifyitems(items):
    """The first plan goes first, so that the planner is compiled only once."""
    items.sort(key=lambda item: not item.name.startswith("test_a_first_plan"))
