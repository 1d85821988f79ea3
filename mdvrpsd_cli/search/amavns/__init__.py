"""AMAVNS, the adaptive memetic algorithm with variable neighbourhood search of Fan, Liu, Liu and Hou.

The files are the paper's parts; `algorithm.py` is its figure 3. From the default solver it takes only the
problem's definition and random numbers. docs/amavns.md says how the text was read.
"""
