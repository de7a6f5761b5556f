"""Reading and writing text, corpora and tables: one module a file format."""
