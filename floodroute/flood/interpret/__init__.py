"""From flood files to layers: gather what each shows of itself, decide what it is, and build it."""
