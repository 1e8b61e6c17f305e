"""Outlines: named shapes, the catalogue, built-up parts and drawings."""
