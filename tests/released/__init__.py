"""What released versions promised: their interface, and files that they wrote."""
