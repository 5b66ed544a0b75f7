"""From equations to explicit rules, and the functions that are defined by equations."""
