"""Entrances, roads, stations and starting places: the ways between fields."""
