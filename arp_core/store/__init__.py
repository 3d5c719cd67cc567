"""A plan's GeoPackage, written whole and read back."""
