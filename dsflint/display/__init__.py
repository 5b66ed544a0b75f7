"""How things are shown: formulas, pages as text, HTML and LaTeX, charts, and progress bars."""
