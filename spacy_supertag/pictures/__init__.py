"""Trees and dependencies as SVG, and as text for a terminal."""
