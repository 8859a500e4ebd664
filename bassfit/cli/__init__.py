"""Flags in; text and files out."""
