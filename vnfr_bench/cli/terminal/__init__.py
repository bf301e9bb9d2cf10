"""What the terminal shows: plans, verdicts and progress, in plain lines."""
