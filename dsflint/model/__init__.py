"""What fixes a theory, and the calculus in which its identities are written."""
