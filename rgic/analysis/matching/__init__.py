"""Maps between the variables of flows: the same flow under other names, and its symmetries."""
