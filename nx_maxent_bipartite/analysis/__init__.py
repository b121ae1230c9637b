"""One analysis of a graph or a panel, which Python, the command and the report all present."""
