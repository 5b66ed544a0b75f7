"""Where an endless sum or product may be cut: a proved bound on the order of its terms."""
