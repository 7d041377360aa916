"""Rainflow counting at every point, compiled.

A stress is six coordinates here: the five of its deviator, whose length is the Von Mises stress, and its trace. A
path is `basis` (6, k) times `samples` (k, time), and repeats, so that every cycle closes.
"""
