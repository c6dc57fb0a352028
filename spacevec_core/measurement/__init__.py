"""What a recording holds before any event is looked for: frequency, half-cycle RMS, reference voltage and noise."""
