"""A model at work: the stages that a block goes through, and how they are stored and adapted."""
