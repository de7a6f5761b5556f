"""Results as terminal tables, SVG and HTML."""
