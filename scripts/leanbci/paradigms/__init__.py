"""What a paradigm is written with: scenes, the stage that shows them, and the usual routines.

A paradigm is a generator. Each `yield` lets some signal pass, so it runs on the signal's clock,
at any speed, and reads like its paper's description.
"""
