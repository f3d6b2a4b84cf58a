"""Turns the sources in teaching/ into a course directory."""
