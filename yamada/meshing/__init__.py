"""Meshes of 6-node triangles: made by gmsh, read from files, and refined."""
