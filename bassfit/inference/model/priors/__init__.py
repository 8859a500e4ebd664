"""What is believed before the sales are seen."""
