"""A user's own function as a model. It only ever runs in a process of its own."""
