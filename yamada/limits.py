"""Sizes past which input is refused at once, rather than after a long wait."""

MAX_ELEMENTS = 500_000
MAX_FILE_BYTES = 100_000_000
MAX_DRAWING_ENTITIES = 1_000_000
MAX_STEPS = 100_000
MAX_TABLE_ROWS = 1_000_000
MAX_SWEEP_VARIANTS = 100_000
