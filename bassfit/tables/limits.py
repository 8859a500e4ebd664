"""Sizes beyond which a file is refused. Each is well above real use."""

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000
CELLS = 100_000_000
COLUMNS = 60_000  # or rows, where periods run across
PERIODS = 50_000
