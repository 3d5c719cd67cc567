"""Makes the checkout importable as the package `fieldroute`, the name under which QGIS loads it."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

_spec = importlib.util.spec_from_file_location("fieldroute", ROOT / "__init__.py")
sys.modules.setdefault("fieldroute", importlib.util.module_from_spec(_spec))
