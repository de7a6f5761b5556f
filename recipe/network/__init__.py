"""Step 3: train the small network that the shipped models share."""
