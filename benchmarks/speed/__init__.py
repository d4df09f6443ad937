"""Time and memory beside the peers, a module for each part of tsnl."""
