"""Marks the assignments. It is copied into the course directory, where nbgrader finds it."""
