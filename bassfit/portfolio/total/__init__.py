"""The sum of the series, on one calendar."""
