"""Checks of two texts on discrete time.

"The ADPH paper" is Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions:
properties and a parameter estimation algorithm". "The thesis" is Horváth's dissertation.
"""
