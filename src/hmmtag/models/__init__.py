"""One folder a method of tagging; `registry` lists them."""
