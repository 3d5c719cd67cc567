"""What the planner and the QGIS plugin both use. Standard library only, and it runs on Python 3.8."""
