"""Poses, regions, missions and tours: immutable, and checked on construction."""
