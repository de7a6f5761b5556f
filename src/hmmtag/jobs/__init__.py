"""From files to files, a block at a time."""
