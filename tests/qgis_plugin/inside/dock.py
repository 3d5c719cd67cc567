"""Works the panel as a user does."""

from farm import wait_until
from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QCoreApplication, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QDialog


def the_panel():
    settle()
    return utils.plugins["fieldroute"].panel


def settle():
    for _ in range(3):
        QCoreApplication.processEvents()


def finish():
    wait_until(lambda: not the_panel().runner.is_busy)
    settle()


def click(button, complaint=""):
    settle()
    assert button.isVisible()
    assert button.isEnabled()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    finish()
    said = the_panel().runner.complaint.text()
    assert complaint in said if complaint else not said


def choose(box, title):
    index = box.findText(title)
    assert index >= 0, title
    box.setCurrentIndex(index)
    box.activated.emit(index)


def list_in(dialog, name):
    box = dialog.findChild(QComboBox, name)
    assert box.isVisibleTo(dialog)
    return box


def pick(menu, title):
    next(action for action in menu.actions() if action.text() == title).trigger()
    finish()


def in_the_next_dialog(act):
    """A modal dialog holds up the test that opened it. Returns a list that gets what `act` returns or raises."""
    outcome, before = [], _dialogs()

    def look():
        if not (new := [each for each in _dialogs() if each not in before]):
            return QTimer.singleShot(20, look)
        try:
            outcome.append(act(new[0]))
        except Exception as error:
            outcome.append(error)
        new[0].close()

    QTimer.singleShot(20, look)
    return outcome


def _dialogs():
    return [each for each in QApplication.topLevelWidgets() if isinstance(each, QDialog) and each.isVisible()]


def layer(title):
    """The topmost of that name."""
    return next(node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers() if node.name() == title)


def listed():
    items = the_panel().list
    return {items.item(row).text(): items.item(row) for row in range(items.count())}
