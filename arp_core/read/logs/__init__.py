"""Machines' own records of where they drove and worked."""
