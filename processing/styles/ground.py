"""The styles of all but the route. They are quiet, so that the tours' colours stand out."""

from __future__ import annotations

from qgis.core import QgsSingleSymbolRenderer, QgsVectorLayer, QgsVectorLayerSimpleLabeling

from .symbols import fill, label, line, marker, number_tracks, renderer, rule

NAMES_FROM_SCALE = 25_000
RED = "#c62828"


def style_ground(layer: QgsVectorLayer, name: str, has_route: bool) -> None:
    if name == "fields":
        planned = rule("Planned", "\"status\" = 'planned'", fill("#f1f5e4", "#55683f", 0.4))
        done = rule("Done", "\"status\" = 'done'", fill("#dfe1d8", "#55683f", 0.4))
        layer.setRenderer(renderer(planned, done, rule("Skipped", "\"status\" = 'skipped'", fill("#e3e3e3", RED, 0.4))))
        names = label('"name"', 9)
        names.scaleVisibility, names.minimumScale = True, NAMES_FROM_SCALE
        layer.setLabeling(QgsVectorLayerSimpleLabeling(names))
        layer.setLabelsEnabled(True)
    elif name == "tracks":
        tracks = rule("Track", "\"kind\" = 'track'", line("#66755a", 0.22))
        layer.setRenderer(renderer(tracks, rule("Headland pass", "\"kind\" = 'headland'", line("#8f7530", 0.22))))
        number_tracks(layer)
        layer.setLabelsEnabled(not has_route)  # The route shows the same numbers.
    else:
        symbols = {
            "headlands": fill("#ebe0bf"),
            "swept": fill("#5f9e4a"),
            "unworked": fill("229,57,53,130", RED, 0.1),
            "passable": fill("#a9d8c8"),
            "rows": line("#4a3b22", 0.3),
            "tramlines": line("#ffd23f", 1.3),
            "guidance": line("#7b5ea7", 0.35, "3;1.5"),
            "entrances": marker("diamond", "#ffd23f", 3.4),
            "done": fill("#c9ccc2"),
            "stations": marker("triangle", "#e06c00", 5.2),
            "positions": marker("circle", "#e0009a", 3.6, "#ffffff", 0.4),
            "depot": marker("star", "#26301f", 6.5, "#ffffff", 0.4),
        }
        layer.setRenderer(QgsSingleSymbolRenderer(symbols[name]))
        if name == "stations":
            layer.setLabeling(QgsVectorLayerSimpleLabeling(label("'S' || \"station\"", 8)))
            layer.setLabelsEnabled(True)
        if name == "swept":
            layer.setOpacity(0.2)  # Of the whole layer, so that passes and tracks do not add up where they overlap.
