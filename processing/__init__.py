"""The Processing provider. QGIS has a package of this name too, so import this one by relative imports only.

Everything here runs in QGIS's Python, which may be as old as 3.8, and never imports the planner's packages.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ICON = ROOT / "icons" / "fieldroute.svg"
