"""The analyses of a section. They work on arrays: they read no file and draw nothing."""
