"""The course: slides, marked assignments, a design project and a sample exam."""
