"""What every other part builds on: the block, spelling, counts, hashing, and the model file."""
