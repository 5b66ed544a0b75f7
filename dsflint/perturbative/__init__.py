"""The perturbation series of sections 1 to 3.1, and the identities between them."""
