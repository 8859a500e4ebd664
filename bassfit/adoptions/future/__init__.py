"""What comes next on a known graph: how many adopt, who does, and whom to seed."""
