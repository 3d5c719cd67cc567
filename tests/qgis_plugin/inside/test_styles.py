"""How a plan looks to someone who only opens its GeoPackage."""

import pytest
from farm import rows
from fieldroute.processing.styles.route import day_of
from qgis.core import (
    QgsDateTimeRange,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
)
from qgis.PyQt.QtCore import QSize
from qgis.utils import iface

WORK = ("track", "headland")


@pytest.fixture
def route(planned):
    return iface.addVectorLayer(planned["OUTPUT_ROUTE"], "route", "ogr")


def drawn(layer, pixels=1200, at_s=None):
    """The picture, a function that gives its colour at a point, and the labels."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(pixels, pixels))
    settings.setOutputDpi(96)
    settings.setExtent(layer.extent().buffered(20))
    if at_s is not None:
        end = day_of(layer).begin().addSecs(round(at_s))
        settings.setIsTemporal(True)
        settings.setTemporalRange(QgsDateTimeRange(end.addSecs(-5), end))
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image, labels = job.renderedImage(), job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())

    def colour_at(point, right=0):
        pixel = settings.mapToPixel().transform(point.asPoint())
        return image.pixelColor(int(pixel.x()) + right, int(pixel.y())).name()

    return colour_at, {label.featureId: label.labelText for label in labels}


def along(row, share):
    return row.geometry().interpolate(row.geometry().length() * share)


def tour_rules(route):
    return [rule for rule in route.renderer().rootRule().children() if rule.label().startswith("Tour")]


def test_every_layer_has_a_stored_style(planned):
    styles = rows(planned["OUTPUT"] + "|layername=layer_styles")
    styled = {f"OUTPUT_{style['f_table_name'].upper()}" for style in styles if style["useAsDefault"]}
    assert styled == {name for name in planned if name.startswith("OUTPUT_")}


def test_a_colour_for_each_tour_with_arrows_and_dashed_idle_driving(route, planned):
    symbols = [(tour.symbol(), tour.children()[0].symbol()) for tour in tour_rules(route)]
    assert len({work.color().name() for work, _ in symbols}) == planned["TOURS"]
    for work, idle in symbols:
        assert (work[0].useCustomDashPattern(), idle[0].useCustomDashPattern()) == (False, True)
        assert work[1].layerType() == idle[1].layerType() == "MarkerLine"


def test_the_tracks_numbers_are_shown_only_when_zoomed_in(route):
    work = [row for row in route.getFeatures() if row["kind"] in WORK]
    numbers = {row.id(): "H" * (row["kind"] == "headland") + str(row["track"]) for row in work}
    labels = drawn(route)[1]
    assert len(labels) > len(work) / 2
    assert labels == {row: numbers[row] for row in labels}
    assert drawn(route, pixels=200)[1] == {}


@pytest.mark.parametrize("share", [0.3, 0.6])
def test_a_machine_advances_along_its_track(route, share):
    assert route.temporalProperties().isActive()
    route.setLabelsEnabled(False)
    track = max((row for row in route.getFeatures() if row["kind"] == "track"), key=lambda row: row["length_m"])
    colour = tour_rules(route)[track["tour"] - 1].symbol().color().name()
    seconds = track["end_s"] - track["start_s"]
    now = round(track["start_s"] + share * seconds)
    colour_at, _ = drawn(route, at_s=now)
    machine = along(track, (now - track["start_s"]) / seconds)
    assert [colour_at(machine, right) for right in (-3, 0, 3)] == [colour] * 3
    assert colour_at(along(track, share - 0.15)) != "#ffffff"
    assert colour_at(along(track, share + 0.2)) == "#ffffff"


def test_the_machines_stay_in_sight_at_the_depot_when_the_day_is_done(route, planned):
    depot = rows(planned["OUTPUT_DEPOT"])[0].geometry()
    colours = {tour.symbol().color().name() for tour in tour_rules(route)}
    colour_at, _ = drawn(route, at_s=planned["DURATION_S"] + 30)
    assert len({colour_at(depot, right) for right in range(-4, 5)}) == 1
    assert colour_at(depot) in colours
