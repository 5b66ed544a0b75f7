"""What a long job needs: its options, an estimate of its memory, and checkpoints."""
