"""Where events and their stages begin and end.

These words have one meaning throughout:

- A *window* is one cycle of samples. Windows are half a cycle apart, and a *step* leads from one to the next.
- A *disturbance* is a run of windows that fail a test of the `detector`, with its `edges` placed to the sample.
- A *stretch* is the part of a disturbance between two operations of the breaker, which `outages` finds.
- A *piece* is a run of samples that one sinusoid on each phase fits. It may be shorter than a window.
- A *state* is a part of a stretch in which the fault holds still. It is read from a window or from a piece.
- A *stage* is a state, or a time with the breaker open, as the report gives it.

Times are in samples, unless a name ends in `_s`. A `period` is the number of samples in a cycle, and `sigma` is the
per-unit noise of the real and of the imaginary part of a one-cycle phasor.
"""
