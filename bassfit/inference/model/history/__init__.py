"""What the figures say of the launch, and how the filter takes them."""
