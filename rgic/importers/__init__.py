"""Files of other tools: their beta functions as models, and their spectra as points."""
