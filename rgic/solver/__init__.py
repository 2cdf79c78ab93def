"""Flow to Result. Everything is found modulo a prime, then lifted and proved: see `driver`."""
