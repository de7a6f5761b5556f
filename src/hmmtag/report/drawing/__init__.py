"""What all pages, pictures and terminal tables are made with."""
