"""Several results joined into what a command hands over."""
