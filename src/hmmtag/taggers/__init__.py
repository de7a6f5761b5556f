"""The `Tagger` interface and one module a method."""
