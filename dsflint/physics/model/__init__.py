"""What fixes a theory: its equations, and the Mellin transform of each primitive."""
