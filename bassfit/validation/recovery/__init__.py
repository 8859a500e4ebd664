"""What this much data can recover from simulated consumers."""
