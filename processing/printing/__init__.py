"""Printed maps: the planner says what each page holds, and a QGIS layout draws them as an atlas."""
