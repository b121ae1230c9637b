"""Where nodes stand in a picture, and how large they are, for Gephi and Matplotlib alike."""
