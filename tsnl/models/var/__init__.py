"""The VAR with all its terms."""
