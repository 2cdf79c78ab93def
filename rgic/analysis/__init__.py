"""What invariants are for: sum rules, values on a spectrum, and drift under numerical running."""
