"""TRUSTED: translates `kcenter_reference` to Coq, and refuses whatever it does not know.

coq/Source/Python.v gives the meaning of what it writes. Objects live in one heap for each class, so
they may have many names. Containers are plain values, which is true to Python because:

- a container never gets a second name: only a new one is stored, passed on or returned;
- only the outermost call of a statement may change one;
- none changes while a loop runs over it.
"""
