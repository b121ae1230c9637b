"""What pattern do the links form?"""
