"""Readers of mesh files. Each gives the file's cells as they are; none checks the mesh that they make."""
