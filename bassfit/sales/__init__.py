"""Files to dated periods."""
