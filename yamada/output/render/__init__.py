"""Drawing a scene with pyvista: in a window, or into a picture."""
