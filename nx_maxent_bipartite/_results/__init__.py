"""The public classes that several topics return, and the way in for their old pickles."""
