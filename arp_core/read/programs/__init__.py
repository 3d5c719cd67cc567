"""The files of terminals and farm programs, which say what is a field and what belongs to it."""
