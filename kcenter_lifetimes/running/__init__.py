"""Clustering a stream file: the work behind `kcenter run`.

`loop` feeds the rows and asks the queries, `checkpoints` saves and resumes, and `outputs` shows the
answers. The modules beside them are what the three share. Only `loop` imports another folder.
"""
