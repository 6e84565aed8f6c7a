"""Arrays from the files that people save.

`read` loads all that a file holds, through `text` or one of the `formats`, and decides nothing.
`rule` then decides, once, which of it is data and in what unit.
"""
