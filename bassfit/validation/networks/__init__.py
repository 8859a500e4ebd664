"""What a network would change."""
