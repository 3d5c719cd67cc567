"""A plan for people to look at: the picture, the report and the printed pages."""
