"""What every stage may use, and that knows nothing of fields.

But for `compiled.py`, it needs only the standard library and runs on Python 3.8, so the QGIS plugin uses it too.
"""
