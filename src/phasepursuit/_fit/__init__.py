"""The fitting engine, which knows no particular model.

`search` finds a basin, `refine` descends in it, `fisher` gives the information there, and `assess`
turns that into error bars and warnings. `learning` calls the first three to fit the noise too.
"""
