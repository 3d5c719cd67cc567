"""What the panel and the dialogs keep in the project from one use to the next."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProject

from ..call import is_blank

PANEL, DIALOG, EXPORT = "panel", "dialog", "export"
_SCOPE = "Fieldroute"


def recalled(topic: str) -> dict[str, Any]:
    try:
        values = json.loads(QgsProject.instance().readEntry(_SCOPE, topic)[0])
    except ValueError:
        return {}
    return values if isinstance(values, dict) else {}


def remember(topic: str, values: Mapping[str, Any]) -> None:
    plain = {name: _plain(value) for name, value in values.items()}
    if plain != recalled(topic):  # Writing marks the project as changed.
        QgsProject.instance().writeEntry(_SCOPE, topic, json.dumps(plain))


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value if isinstance(value, (str, int, float)) and not is_blank(value) else None
