"""What STAR and STVAR share."""
