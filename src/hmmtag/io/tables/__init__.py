"""Tables with a column of texts: CSV and TSV, JSON Lines, and Parquet."""
