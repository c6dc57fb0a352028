"""The states of a fault: the parts of a stretch in which its type and its level hold still.

`measuring` makes a `Stretch`, and `fault_states` divides it. A long state shows as one of the `plateaus` of steady
windows. The `brief_states` are found by splitting the samples into pieces.
"""
