"""What would chance give, and does the graph look like that?"""
