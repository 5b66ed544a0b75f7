"""What belongs to hep-th/0012146 alone: its numbered identities, A_n and B_n, and its closed forms."""
