"""What a method of one's own builds on: a public face for the flat problem and the ledger."""
