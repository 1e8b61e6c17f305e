"""Case files: their schema, units and load tables, and running them."""
