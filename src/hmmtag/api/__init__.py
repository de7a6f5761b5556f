"""The public face: taggers, and the ways to load, train and fetch one."""
