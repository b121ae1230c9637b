"""Which nodes lead?"""
