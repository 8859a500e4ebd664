"""The calendar's part in sales."""
