"""Which links stand out?"""
