"""The type of a sag: which phases it is on, why we say so, and how sure that is.

`rule` names the type by trying each of the `methods` on the `change` from the healthy supply. `assessment` adds the
`reasons` and the `probabilities`.
"""
