"""What a user needs beyond the paper. It is ours, and is proved along with the mirror.

`ruler` notes the range of distances, `ladder` holds a Γ that follows that range, and `instances`
puts the parts together and gives each answer its bounds and witness.
"""
