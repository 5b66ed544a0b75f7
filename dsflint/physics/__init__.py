"""What holds for any theory: its model, its series in the coupling, and its values at finite coupling."""
