"""Text, HTML, LaTeX and plot primitives. They know no procedure."""
