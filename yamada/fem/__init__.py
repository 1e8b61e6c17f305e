"""Finite elements: the basis, strain operators, assembly and the bordered solve."""
