"""The page's sentences. Each is a pure function of numbers, names and the user's words."""
