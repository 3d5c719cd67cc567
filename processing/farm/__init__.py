"""The farm layers: what a project knows of a farm besides its fields, kept in one GeoPackage."""
